"""`spelagent species import` and `spelagent species show`."""

import math
import re
from pathlib import Path
from typing import Annotated

import typer

from spelagent.base.errors import InputError
from spelagent.cli import options
from spelagent.cli.options import argument, option
from spelagent.cli.scenarios import echo_table

CREATOR = "spelagent species show"  # written into its figures

app = typer.Typer(
    help="Import a species from Add-my-Pet, or show a species' life history.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@app.command("import")
def import_entry(
    file: Annotated[Path, argument("FILE", "results_*.mat or pars_init_*.m")],
    out: Annotated[Path | None, option("FILE", "File to write.  [default: SPECIES.toml]")] = None,
    temperature: Annotated[
        float | None, option("CELSIUS", "For the ages.  [default: the entry's, or 20]")
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a species file from an Add-my-Pet entry of type std or abj."""
    from spelagent.simulation.species import read_species
    from spelagent.storage.species_import import blanks_in, import_species

    path = import_species(file, out, temperature=temperature, force=force)
    blanks = blanks_in(read_species(path).parameters)
    typer.echo(
        f"Wrote {path}. Fill in its lines under TO DO, which only you can supply:\n"
        f"  {', '.join(blanks)}\n"
        f'Then put species = "{path.as_posix()}" in a scenario. To see one fish grow:\n'
        f"  spelagent species show {path}"
    )


@app.command("show")
def show(
    species: Annotated[
        str, argument("NAME_OR_FILE", "A built-in species, a species file or an Add-my-Pet file.")
    ],
    temperature: Annotated[float, option("CELSIUS", "Of the water.")] = 20.0,
    f: Annotated[float, option("LEVEL", "Feeding level, up to 1.", "--f")] = 1.0,
    out: Annotated[
        Path | None, option("FILE", "Figure to write.  [default: NAME-growth.png]")
    ] = None,
    force: options.Force = False,
) -> None:
    """Print the life history of one fish and plot its growth."""
    from spelagent.models.life_cycle.history import life_history
    from spelagent.storage.staging import require_room, staged_file

    path = out or Path(re.sub("^(results|pars_init)_", "", Path(species).stem) + "-growth.png")
    if path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--out {path}: the figure's name should end in .png, .pdf or .svg.")
    # We redraw our own figure unasked. A file that the user names may be anything.
    force = force or (out is None and _is_our_figure(path))
    require_room(path, force=force, inputs=[Path(species)])
    history = life_history(species, temperature=temperature, f=f)
    typer.echo(f"{history.name}: one fish at {temperature:g} °C and a feeding level of {f:g}\n")
    header = ("Stage", "Age (d)", "Structural L (cm)", "Length (cm)", "Wet weight (g)")
    stages = history.stages.itertuples(index=False)
    echo_table([header, *((stage, *map(_figure, sizes)) for stage, *sizes in stages)])
    typer.echo()
    echo_table(
        [
            ("s_M", _figure(history.s_M), "acceleration factor"),
            ("E_0", _figure(history.E_0) + " J", "energy of an egg"),
            ("e_pmin", _figure(history.e_pmin), "lowest feeding level for puberty"),
            ("E_0min", _figure(history.E_0min) + " J", "energy of an egg at that level"),
        ]
    )
    with staged_file(path, force=force) as staged:
        history.plot().savefig(staged, dpi=150, metadata={"Creator": CREATOR})
    typer.echo(f"\nWrote {path}.")


def _is_our_figure(path: Path) -> bool:
    from PIL import Image

    try:
        with Image.open(path) as image:
            return image.info.get("Creator") == CREATOR
    except OSError:
        return False


def _figure(value: float) -> str:
    if math.isnan(value):
        return "never"
    if math.isinf(value):
        return "-"
    return f"{value:.4g}" if value < 1000 else f"{value:.0f}"
