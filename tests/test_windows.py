"""What only Windows can show."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from armsim.errors import OutputError, install_hint
from armsim.files import writing
from tests.cli.conftest import armsim  # noqa: F401

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
ROOT = Path(__file__).parent.parent

# CtrlRoutine is what the console calls, on a new thread, for Ctrl+Break and when it is closed.
INTERRUPTED_WINDOW = """
import ctypes, sys, threading
from armsim.cli.main import main
from armsim.window.app import App

def run(app, autosave, run=App.run):
    app.files.document.edit({("arm", "start"): [12, 34, 56]})
    threading.Timer(0.2, ctypes.windll.kernelbase.CtrlRoutine, [int(sys.argv[1])]).start()
    run(app, autosave)

App.run = run
main([])
"""


@pytest.mark.parametrize("event", ["1", "2"], ids=["Ctrl+Break", "closing the console"])
def test_unsaved_work_is_rescued(tmp_path, event):
    command, env = [sys.executable, "-c", INTERRUPTED_WINDOW, event], os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=tmp_path, env=env, input=b"", capture_output=True, timeout=120)
    assert b"your unsaved work is in" in done.stderr and b"Traceback" not in done.stderr
    rescued = tomllib.loads((tmp_path / "my-scene-rescued.toml").read_text("utf-8"))
    assert rescued["arm"]["start"] == [12, 34, 56]


def test_a_file_that_is_open_elsewhere_is_found_before_the_run(armsim, monkeypatch):  # noqa: F811
    monkeypatch.setattr("armsim.export.results.play", lambda *_: pytest.fail("the run began"))
    Path("a.csv").write_text("old")
    with Path("a.csv").open():
        armsim("run 1 --csv a.csv").assert_refused("a.csv", "has it open")
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.csv", "old")]


def test_if_it_is_opened_meanwhile_the_data_is_kept_beside_it(tmp_path):
    with (
        (tmp_path / "a.csv").open("w"),
        pytest.raises(OutputError, match=r"has it open.*a-kept\.csv"),
        writing(tmp_path / "a.csv") as new,
    ):
        new.write_text("work")
    assert (tmp_path / "a-kept.csv").read_text() == "work"


def test_a_virus_scanner_is_waited_for(tmp_path, monkeypatch):
    with writing(tmp_path / "a") as new:
        new.write_text("work")
        scanner = new.open()
        monkeypatch.setattr("time.sleep", lambda _: scanner.close())
    assert scanner.closed and (tmp_path / "a").read_text() == "work"


@pytest.mark.parametrize(
    ("name", "why"),
    [("log 12:30.csv", "no :"), ("why?.csv", "no ?"), ("aux.csv", "a device"), ("COM3", "a device")],
)
def test_a_name_that_windows_forbids_is_refused(armsim, name, why):  # noqa: F811
    armsim("run 1 --csv", name).assert_refused(name, why)
    assert not list(Path().iterdir())


def test_the_hint_to_install_runs_this_python(tmp_path, monkeypatch):
    python = tmp_path / "Ann Lee (x86)" / "python.bat"
    python.parent.mkdir()
    python.write_text("@echo given %*")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", str(python))
        command = install_hint("x").partition("with: ")[2]
    assert subprocess.run(command, input=b"", capture_output=True).stdout.strip() == b"given -m pip install x"
