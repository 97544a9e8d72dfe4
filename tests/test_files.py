import os

import pytest

from armsim.errors import OutputError, SceneError
from armsim.files import check_writable, read_text, unused_name, writing


def test_one_legacy_byte_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    (tmp_path / "a").write_bytes("déjà\r\n".encode() + "90° €\r".encode("cp1252"))
    assert read_text(tmp_path / "a", 1) == "déjà\n90° €\n"


def test_the_size_limit_is_exact(tmp_path):
    (tmp_path / "a").write_bytes(b"x" * 1_000_000)
    assert len(read_text(tmp_path / "a", 1)) == 1_000_000
    (tmp_path / "a").write_bytes(b"x" * 1_000_001)
    with pytest.raises(SceneError, match="limit of 1 MB"):
        read_text(tmp_path / "a", 1)


@pytest.mark.parametrize(("fault", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, OutputError)])
def test_a_write_that_stops_leaves_the_old_file_alone(tmp_path, fault, seen):
    path = tmp_path / "log.csv"
    path.write_text("old")
    with pytest.raises(seen), writing(path) as temporary:
        temporary.write_text("half")
        raise fault
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")
def test_links_are_written_through_and_devices_are_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with writing(tmp_path / "link") as temporary:
        temporary.write_text("new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "new"
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OutputError, match="not an ordinary file"):
        check_writable(tmp_path / "pipe")


def test_an_unused_name_counts_up(tmp_path):
    for expected in ("a.png", "a-2.png", "a-3.png"):
        assert unused_name(tmp_path / "a.png") == tmp_path / expected
        (tmp_path / expected).touch()
