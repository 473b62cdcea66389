"""The manual's examples run, and so do those in the docstrings."""

import doctest
import re
import runpy
import shlex
import sys
from pathlib import Path

import nbformat
import pytest
import typer.main
from matplotlib.figure import Figure
from scripts.manual import PAGES, ROOT, TUTORIALS, blocks_in, notebook_of, pictures_in, run_blocks

import spelagent as sp
from spelagent.cli import app


def blocks_to_test(page):
    return [block.shortened() for block in blocks_in(page) if block.is_tested]


@pytest.fixture
def blank_picture_files(monkeypatch):
    """Figures are built, but saved blank: laying them out takes longer than the examples."""
    save = Figure.savefig

    def save_blank(figure, target, **options):
        save(Figure((0.1, 0.1)) if isinstance(target, str | Path) else figure, target, **options)

    monkeypatch.setattr(Figure, "savefig", save_blank)


@pytest.mark.usefixtures("blank_picture_files")
@pytest.mark.filterwarnings("default::spelagent.InputWarning")  # some pages show one
@pytest.mark.parametrize("page", list(filter(blocks_to_test, PAGES)), ids=lambda page: page.stem)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_blocks(blocks_to_test(page), page)
    if not any(block.is_only_for_a_figure for block in blocks_in(page)):
        assert [saved for saved, _ in pictures_in(page) if not saved.exists()] == []


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorials_notebook_is_current(page):
    saved = nbformat.read(page.with_suffix(".ipynb"), as_version=4)
    assert saved.cells == notebook_of(page).cells, "run scripts/write_tutorials.py --no-figures"
    code_cells = [cell for cell in saved.cells if cell.cell_type == "code"]
    assert len(code_cells) == len(blocks_to_test(page))


def shown_commands():
    """Those of `console` blocks, which need the reader's own files or minutes of time."""
    blocks = [block for page in PAGES for block in blocks_in(page)]
    texts = [block.code for block in blocks if block.language == "console"]
    texts += [script.read_text("utf-8") for script in (ROOT / "examples").rglob("*.sh")]
    lines = "\n".join(texts).replace("\\\n", " ").replace('"$@"', "")
    return re.findall(r"(?m)^(?:\$ |exec )?spelagent (.*)", lines)


@pytest.mark.parametrize("line", shown_commands(), ids=lambda line: line.split()[0])
def test_a_shown_command_has_real_names_and_flags(line):
    words, command = shlex.split(line, comments=True), typer.main.get_command(app)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    assert command.make_context("spelagent", words).args == []


@pytest.mark.parametrize("name", ["warming_and_fishing", "smelt_in_a_food_web"])
def test_an_example_script_runs(name, tmp_path, monkeypatch, capsys):
    """The longer ones are run, shortened, by their models' tests."""
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert capsys.readouterr().out


def test_the_examples_in_public_docstrings_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    modules = {sp, *(sys.modules[getattr(sp, name).__module__] for name in sp.__all__)}
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0
