"""The scripts in docs/examples run, and show what they say."""

import math
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from scipy.optimize import fsolve

from armsim.cli.main import main

DOCS = Path(__file__).parent.parent / "docs"
EXAMPLES = DOCS / "examples"


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+\.\d+", text)]


@pytest.fixture
def printed(capsys):
    def call(name):
        runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        return numbers(capsys.readouterr().out)

    return call


def weights(upper, fore, first, second):
    """The torques that hold two rods of 0.5 kg a metre, at those angles to the horizontal."""
    elbow = 0.5 * 9.81 * fore**2 / 2 * math.cos(second)
    return np.array([0.5 * 9.81 * upper * (upper / 2 + fore) * math.cos(first) + elbow, elbow])


def test_own_ik_arrives_and_passes_the_check(printed):
    assert printed("own_ik") == pytest.approx([-2, 1], abs=0.002)
    assert main(["check", "2,1", "--code", str(EXAMPLES / "own_ik.py")]) == 0


def test_the_manual_shows_what_check_says_of_atan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = (EXAMPLES / "own_ik.py").read_text(encoding="utf-8").replace("atan2(y, x)", "atan(y / x)")
    (tmp_path / "mine.py").write_text(f"{code}\nfrom math import atan", encoding="utf-8")
    assert main(["check", "2,1", "--code", "mine.py"]) == 1
    shown = re.search(r"```text\n(.*?)```", (DOCS / "your-code.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    out = capsys.readouterr().out
    assert all(part in out for part in shown.split("…"))


def test_gravity_compensation_takes_away_the_sag(printed):
    sag = fsolve(lambda q: [30, 10] * q + weights(0.5, 0.4, q[0], q.sum()), [0, 0])[0]
    assert printed("gravity_compensation") == pytest.approx([-math.degrees(sag), 0], abs=0.01)


def test_computed_torque_follows_better_than_the_pids(printed):
    pids, computed = printed("computed_torque")
    assert computed < pids / 5


def test_the_jacobian_transpose_brings_the_tip_there(printed):
    assert printed("jacobian_transpose") == pytest.approx([0.3, 0.5], abs=0.001)


def test_the_sweep_works_where_processes_are_spawned():
    launch = "import multiprocessing as m, runpy, sys; m.set_start_method('spawn'); "
    launch += "runpy.run_path(sys.argv[1], run_name='__main__')"
    command = [sys.executable, "-c", launch, str(EXAMPLES / "length_sweep.py")]
    rows = np.reshape(numbers(subprocess.check_output(command, text=True, cwd=DOCS.parent)), (5, 3))
    for upper, fore, torque in rows:
        first = math.atan2(0.3, 0.6) + math.acos((0.45 + upper**2 - fore**2) / (2 * upper * 0.45**0.5))
        second = math.atan2(0.3 - upper * math.sin(first), 0.6 - upper * math.cos(first))
        assert torque == pytest.approx(weights(upper, fore, first, second)[0], abs=0.02)


def test_the_environment_passes_gymnasiums_checker(printed):
    check_env(runpy.run_path(str(EXAMPLES / "gymnasium_env.py"))["Reach"](), skip_render_check=True)
    assert -100 * 1.8 < printed("gymnasium_env")[0] < 0  # 100 steps, each at most two reaches away
