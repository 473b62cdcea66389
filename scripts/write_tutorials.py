"""Draw the manual's figures by running its pages, and write the tutorials as notebooks.

    python scripts/write_tutorials.py [--no-figures] [PAGE.md ...]

Without a page, it does them all, which takes some minutes. `manual.py` says how a page marks its
code and its pictures.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import manual
import nbformat
from PIL import Image

WIDEST = 1100  # [pixels]
COLOURS = 256  # a palette makes a figure's file about half the size


def draw_figures(page: Path) -> None:
    pictures = list(manual.pictures_in(page))
    if not pictures:
        return
    blocks = [
        each for each in manual.blocks_in(page) if each.is_tested or each.is_only_for_a_figure
    ]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(manual.ROOT / "examples", "examples")
        manual.run_blocks(blocks, page)
        for saved, picture in pictures:
            if not saved.exists():
                sys.exit(f"{page} shows {picture.name}, but its code saves no {saved}.")
            save_small(saved, picture)
            print(f"Drew {picture} ({picture.stat().st_size // 1000} kB)", file=sys.stderr)


def save_small(source: Path, target: Path) -> None:
    with Image.open(source) as opened:
        image = opened.convert("RGB")
    image.thumbnail((WIDEST, image.height), Image.Resampling.LANCZOS)
    target.parent.mkdir(exist_ok=True)
    # Maximum coverage keeps the colour of a thin line, which the default method would drop.
    image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(target, optimize=True)


def main(arguments: list[str]) -> None:
    pages = [Path(name).resolve() for name in arguments if name != "--no-figures"]
    for page in pages or manual.PAGES:
        if page in manual.TUTORIALS:
            nbformat.write(manual.notebook_of(page), page.with_suffix(".ipynb"))
        if "--no-figures" not in arguments:
            draw_figures(page)


if __name__ == "__main__":
    main(sys.argv[1:])
