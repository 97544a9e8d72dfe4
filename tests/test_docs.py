"""The manual's examples work, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import armsim
from armsim.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("console")
def test_commands_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for example in "".join(blocks(page, "console")).split("$ armsim ")[1:]:
        line, _, shown = example.partition("\n")
        command, _, file = line.partition(" > ")
        assert main(shlex.split(command)) == ("The nearest point" in shown), line
        printed = capsys.readouterr().out
        if file:
            Path(file).write_text(printed, encoding="utf-8")
        assert printed.startswith(shown.removesuffix("…\n")), line


@pages_with("python")
def test_python_examples_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "".join(blocks(page, "python"))
    assert "assert" in source
    exec(source, {})


@pages_with("toml")
def test_scenes_play(page, tmp_path):
    for text in blocks(page, "toml"):
        (tmp_path / "scene.toml").write_text(text, encoding="utf-8")
        assert armsim.run(armsim.load_scene(tmp_path / "scene.toml")).ok


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name
        assert target.is_file(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
            ]


def test_the_readme_animation_is_small():
    assert (ROOT / "docs" / "pick-and-place.gif").stat().st_size < 2_000_000
