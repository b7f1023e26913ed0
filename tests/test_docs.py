"""The manual's code runs, and prints what its comments say."""

import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest
from matplotlib import pyplot

from discopt._cli import main

ROOT = Path(__file__).parent.parent
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "```python" in page.read_text("utf-8")
]


def blocks(language):
    pages = (
        page.read_text("utf-8") for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    )
    return [block for page in pages for block in re.findall(f"```{language}\n(.*?)```", page, re.S)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setattr(sys, "argv", ["example"])
    yield tmp_path
    pyplot.close("all")


@pytest.mark.parametrize("command", re.findall(r"\bdiscopt ([^#\n]*)", "".join(blocks("sh"))))
def test_commands(command, folder):
    assert main(command.split()) == (1 if "greedy" in command else 0)


@pytest.mark.parametrize("block", blocks("json"))
def test_json_blocks(block, folder):
    (folder / "p.json").write_text(block)
    assert main(["solve", "p.json"]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks_print_what_they_claim(page, capsys, folder):
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_reach_an_optimum(script, capsys, folder):
    runpy.run_path(str(script), run_name="__main__")
    assert "optimal" in capsys.readouterr().out
