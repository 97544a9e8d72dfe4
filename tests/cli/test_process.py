"""What only a process of its own can show."""

import os
import select
import signal
import subprocess
import sys

import pytest

ARMSIM = [sys.executable, "-m", "armsim"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's terminals and displays")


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


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_terminal_shows_progress_and_stopping_leaves_no_file(tmp_path, stop):
    import termios

    (tmp_path / "s.toml").write_text("arm.links = [1]\nsteps = [{ wait = 30 }]")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(
        [*ARMSIM, "run", "s.toml", "--gif", "a.gif"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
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
