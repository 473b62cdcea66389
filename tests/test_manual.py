"""The manual's examples run, and so do those in the docstrings."""

import doctest
import re
import runpy
import shlex
import sys
import types
from pathlib import Path

import pytest
import typer.main

import spelagent as sp
from spelagent.cli import app, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?ms)^(<!-- [^\n]* -->\n+)?```(\w+)\n(.*?)^```")


def examples_in(page):
    """Yield the language, the code, and the file that a comment says it is, if any."""
    for comment, language, code in BLOCK.findall(page.read_text("utf-8")):
        file = re.match(r"<!-- file: (\S+)", comment)
        if "not run" not in comment and (file or language in ("python", "sh")):
            yield language, code, file and file[1]


def run_commands(code):
    for line in code.replace("\\\n", " ").splitlines():
        if line.startswith("spelagent "):
            with pytest.raises(SystemExit) as ended:
                main(shlex.split(line, comments=True)[1:])
            assert ended.value.code == 0, line


@pytest.mark.filterwarnings("default::spelagent.InputWarning")  # some pages show one
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples_in(page))], ids=lambda page: page.stem
)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = types.ModuleType("manual_page")
    monkeypatch.setitem(sys.modules, script.__name__, script)
    for language, code, file in examples_in(page):
        if file:
            Path(file).write_text(code, "utf-8")
        elif language == "python":
            exec(compile(code, str(page), "exec"), vars(script))
        else:
            run_commands(code)


def shown_commands():
    """Those of `console` blocks, which need the reader's own files or minutes of time."""
    texts = [
        code
        for page in PAGES
        for _, language, code in BLOCK.findall(page.read_text("utf-8"))
        if language == "console"
    ]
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
