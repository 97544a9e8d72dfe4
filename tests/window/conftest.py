import pytest

from tests.cli import conftest as cli


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Whatever a window saves or rescues stays out of the user's own folders."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))


armsim_run = cli.armsim
