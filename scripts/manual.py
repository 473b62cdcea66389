"""Read and run the pages of the manual, for its tests and for `write_tutorials.py`.

A page's `python` and `sh` blocks run in order, in one folder. A comment on the line before a
block or a picture changes that:

    <!-- not run -->                     The block is only shown, as `console` blocks are.
    <!-- file: rules.toml -->            The block is written to that file.
    <!-- tested with: replicates=3 -->   The tests run the block with these smaller numbers.
    <!-- run for the figure -->          The block is too slow for the tests, and runs only to draw.
    <!-- saved as: warm/overview.png --> The picture is that file.

Without a comment, the picture `figures/growth.png` is the `growth.png` that the page saves.
"""

import re
import shlex
import sys
import types
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat

from spelagent.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = [page for page in PAGES if page.parent.name == "tutorials"]
COMMENT = r"(?:<!-- (?P<comment>[^\n]*) -->\n+)?"
BLOCK = re.compile(rf"(?ms)^{COMMENT}```(?P<language>\w+)\n(?P<code>.*?)^```")
PICTURE = re.compile(rf"(?m)^{COMMENT}!\[[^]]*\]\((?P<link>[^)]+\.png)\)")


@dataclass(frozen=True)
class Block:
    comment: str
    language: str
    code: str

    @property
    def file(self) -> str | None:
        return self.comment.split()[1] if self.comment.startswith("file: ") else None

    @property
    def is_tested(self) -> bool:
        if "not run" in self.comment or self.is_only_for_a_figure:
            return False
        return self.file is not None or self.language in ("python", "sh")

    @property
    def is_only_for_a_figure(self) -> bool:
        return self.comment == "run for the figure"

    def shortened(self) -> "Block":
        """Return the block with the values of its `tested with` comment."""
        if not self.comment.startswith("tested with: "):
            return self
        code = self.code
        for setting in self.comment.removeprefix("tested with: ").split():
            name, value = setting.split("=")
            assignment = rf'(\b{name}(?:=| = |": | ))[\w.]+'  # an argument, variable, key or flag
            code, found = re.subn(assignment, rf"\g<1>{value}", code)
            if not found:
                raise ValueError(f"'{self.comment}': the block does not set {name}")
        return Block("", self.language, code)


def blocks_in(page: Path) -> list[Block]:
    return [Block(*found) for found in BLOCK.findall(page.read_text("utf-8"))]


def pictures_in(page: Path) -> Iterator[tuple[Path, Path]]:
    """Yield each file that the page's code saves, with the picture that shows it."""
    for comment, link in PICTURE.findall(page.read_text("utf-8")):
        if comment.startswith("saved as: "):
            yield Path(comment.removeprefix("saved as: ")), page.parent / link
        elif Path(link).parent.name == "figures":
            yield Path(Path(link).name), page.parent / link


def run_blocks(blocks: list[Block], page: Path) -> None:
    """Run the blocks in the current folder, as one script."""
    plt.switch_backend("agg")
    script = types.ModuleType("manual_page")
    sys.modules[script.__name__] = script  # so that the page's functions can be pickled
    try:
        for block in blocks:
            if block.file:
                Path(block.file).write_text(block.code, "utf-8")
            elif block.language == "python":
                exec(compile(block.code, str(page), "exec"), vars(script))
            else:
                run_commands(block.code)
    finally:
        del sys.modules[script.__name__]
        plt.close("all")


def run_commands(code: str) -> None:
    for line in code.replace("\\\n", " ").splitlines():
        if line.startswith("spelagent "):
            try:
                main(shlex.split(line, comments=True)[1:])
            except SystemExit as ended:
                if ended.code != 0:
                    raise RuntimeError(f"'{line}' ended with status {ended.code}") from ended


def notebook_of(page: Path) -> nbformat.NotebookNode:
    """Return the page as a notebook that is yet to be run, and so has no pictures."""
    text = PICTURE.sub("", page.read_text("utf-8"))
    text = re.sub(r"(?s)Type the code.*?\.ipynb\)\.", "Run the cells in order.", text, count=1)
    cells, start = [], 0
    for block in BLOCK.finditer(text):
        if block["language"] == "python" and "not run" not in (block["comment"] or ""):
            # A notebook shows pyplot's figures by itself, and ours if they end a cell.
            code = re.sub(r"(\.plot\([^()]*\))\.savefig\(.*\)$", r"\1", block["code"].strip())
            cells += [("markdown", text[start : block.start()].strip()), ("code", code)]
            start = block.end()
    cells.append(("markdown", text[start:].strip()))
    new_cell = {"markdown": nbformat.v4.new_markdown_cell, "code": nbformat.v4.new_code_cell}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(
        cells=[
            new_cell[kind](source, id=f"cell-{number}")
            for number, (kind, source) in enumerate(cells)
            if source
        ],
        metadata={"kernelspec": kernel},
    )
