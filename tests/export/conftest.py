from tests.cli.conftest import armsim

__all__ = ["armsim"]
