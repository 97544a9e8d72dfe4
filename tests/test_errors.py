import pickle
import unicodedata

import pytest

from armsim.errors import InputError, SceneError, Unreachable

CONTROLS = "".join(c for c in map(chr, range(0x10000)) if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp"))


@pytest.mark.parametrize(
    "error", [InputError(CONTROLS), SceneError(CONTROLS, CONTROLS, CONTROLS), Unreachable(CONTROLS, (), ())]
)
def test_a_message_is_one_line_with_no_controls(error):
    assert str(error).isprintable() and str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_hidden_character_is_spelt_out():
    assert str(SceneError("é\n.toml", "θ is \x1b[0m.", "line 1")) == r"é .toml, line 1: θ is \x1b[0m."
