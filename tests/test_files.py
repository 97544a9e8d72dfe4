import errno
import os
import tempfile
from pathlib import Path

import pytest

from armsim.errors import OutputError, SceneError
from armsim.files import check_output, check_writable, read_text, unused_name, writing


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


posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    path = tmp_path / "a"
    path.touch()
    path.chmod(mode)
    with writing(path) as temporary:
        temporary.write_text("new")
        assert temporary.stat().st_mode & 0o777 & ~mode == 0
    assert (path.stat().st_mode & 0o777, path.read_text()) == (mode, "new")


def test_the_data_is_on_the_disk_before_it_takes_its_name(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda file: seen.append((os.fstat(file).st_size, path.exists())))
    with writing(path := tmp_path / "a") as temporary:
        temporary.write_text("new")
    assert seen == [(3, False)]


def test_if_the_name_is_taken_meanwhile_the_data_is_kept_beside_it(tmp_path):
    (tmp_path / "log-kept.csv").write_text("earlier")
    with pytest.raises(OutputError, match=r"kept in .*log-kept-2\.csv"), writing(tmp_path / "log.csv") as new:
        new.write_text("work")
        (tmp_path / "log.csv").mkdir()
    files = {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()}
    assert files == {"log-kept.csv": "earlier", "log-kept-2.csv": "work"}


@pytest.mark.parametrize("denied", [[], ["shutil.copy"]])
def test_the_data_is_kept_even_if_nothing_can_be_renamed(tmp_path, monkeypatch, denied):
    def deny(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name in ("pathlib.Path.replace", "pathlib.Path.rename", *denied):
        monkeypatch.setattr(name, deny)
    with pytest.raises(OutputError, match="permission denied") as caught, writing(tmp_path / "a.csv") as new:
        new.write_text("work")
    assert Path(str(caught.value).partition("kept in ")[2][:-1]).read_text() == "work"


@posix
@pytest.mark.parametrize("name", ["loop", "loop/a.csv"])
def test_a_loop_of_links_is_named(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(OutputError, match="form a loop"):
        check_output(tmp_path / name, [])


@posix
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_not_replaced_under_another_name(tmp_path, link):
    (tmp_path / "points.csv").write_text("1,2")
    link(tmp_path / "other.csv", tmp_path / "points.csv")
    with pytest.raises(OutputError, match="reads that file"):
        check_output(tmp_path / "other.csv", [tmp_path / "gone.svg", tmp_path / "points.csv"])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.TOML", b""),
        ("a.urdf", b""),
        ("a.urdf.xacro", b""),
        ("a.txt", b"# mine\r\n[Arm]\r\nlinks = [1, "),
        ("a", b"\xef\xbb\xbfarm.links = [1]"),
        ("a.csv", "[[arm.links]]\nlength = 1".encode("utf-16")),
        ("a.xml", b'<?xml version="1.0"?><robot name="a"/>'),
    ],
)
def test_no_scene_or_arm_description_is_replaced(tmp_path, name, content):
    check_output(tmp_path / name, [])
    (tmp_path / name).write_bytes(content)
    with pytest.raises(OutputError, match="would replace a scene"):
        check_output(tmp_path / name, [])


@pytest.mark.parametrize("content", [b"", b"t_s,q1_deg\n0,1\n", b"arm,x,y\n", b"\x89PNG\0\narm="])
def test_an_earlier_result_may_be_replaced(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    check_output(tmp_path / "a", [])
