"""What only a process of its own can show."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ARMSIM = [sys.executable, "-m", "armsim"]
ROOT = Path(__file__).parents[2]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's terminals and displays")


@pytest.fixture(autouse=True)
def this_checkout(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@linux
def test_with_no_display_the_window_points_to_run():
    env = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and "SDL" not in key}
    env["XDG_RUNTIME_DIR"] = "/nonexistent"  # where Wayland is looked for even with no display named
    done = subprocess.run(ARMSIM, env=env, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 1 and "armsim run" in done.stderr


def test_an_output_never_replaces_the_file_that_the_report_goes_to(tmp_path):
    with (tmp_path / "out").open("w") as out:
        done = subprocess.run([*ARMSIM, "run", "1", "--csv", out.name], stdout=out, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"already goes there" in done.stderr


@linux
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_terminal_shows_progress_and_stopping_leaves_no_file(tmp_path, stop):
    import termios

    stop = getattr(signal, stop)
    (tmp_path / "s.toml").write_text("arm.links = [1]\nsteps = [{ wait = 30 }]")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(
        [*ARMSIM, "run", "s.toml", "--gif", "a.gif"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        seen = b""
        while b"Animating" not in seen and select.select([screen], [], [], 30)[0]:
            seen += os.read(screen, 4096)
        begun = len(list(tmp_path.iterdir()))
        process.send_signal(stop)
        assert (process.wait(60), process.stdout.read()) == (130, b"")
    while select.select([screen], [], [], 0.05)[0]:
        seen += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"% |" in seen and b"armsim: stopped." in seen and b"Traceback" not in seen
    assert begun == 2 and [path.name for path in tmp_path.iterdir()] == ["s.toml"]


@linux
def test_a_hangup_is_ignored_under_nohup(armsim, monkeypatch):
    monkeypatch.setattr("armsim.cli.checking.scenes", lambda _: signal.raise_signal(signal.SIGHUP) or 0)
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert armsim("scenes").status == 0
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize("encoding", ["cp1252", "gbk"])
def test_redirected_output_is_utf8(monkeypatch, encoding):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    done = subprocess.run([*ARMSIM, "scenes", "lesson-1-sag"], capture_output=True)
    assert done.stdout.splitlines() == (ROOT / "scenes" / "lesson-1-sag.toml").read_bytes().splitlines()
    assert not done.stdout.isascii()
    assert "θφ.toml".encode() in subprocess.run([*ARMSIM, "check", "θφ.toml"], capture_output=True).stderr


@linux
def test_a_console_shows_what_it_can(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    screen, terminal = os.openpty()
    assert subprocess.run([*ARMSIM, "check", "éθ.toml"], stderr=terminal).returncode == 2
    assert b"\xe9?.toml" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


@linux
@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("fk 1 0 >/dev/full", 2, "no space left"),
        ("--help >/dev/full", 2, "no space left"),
        ("fk 1 0 1</dev/null", 2, "standard output cannot be written"),
        ("fk 1 0 >/dev/full 2>&1", 2, ""),
        ("fk 1 2>/dev/full", 2, ""),
        ("fk 1 2>&-", 2, ""),
        ("run 1 >&- 2>&-", 0, ""),
    ],
)
def test_a_full_or_closed_stream_gives_no_traceback(line, status, message):
    done = subprocess.run(["sh", "-c", f'"$@" {line}', "sh", *ARMSIM], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr and len(done.stderr.splitlines()) == bool(message)


def test_a_reader_that_leaves_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*ARMSIM, "scenes"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("line", ["--csv s.toml", "run two-link --png s.toml"])
def test_a_scene_named_as_an_output_survives(armsim, line):
    armsim(line, scene="arm.links = [1]").assert_refused("s.toml", "would replace a scene")
    assert Path("s.toml").read_text() == "arm.links = [1]"
