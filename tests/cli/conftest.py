import json
from pathlib import Path
from typing import NamedTuple

import pytest

from armsim.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def assert_refused(self, *words):
        assert (self.status, self.out) == (2, "")
        assert self.err.startswith("armsim: ") and len(self.err.splitlines()) == 1
        for word in words:
            assert word in self.err


@pytest.fixture
def armsim(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder. `scene` is saved there first, as s.toml."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more, scene=None):
        if scene is not None:
            Path("s.toml").write_bytes(scene if isinstance(scene, bytes) else scene.encode())
        return Outcome(main([*line.split(), *more]), *capsys.readouterr())

    return call
