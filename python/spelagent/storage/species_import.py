"""A commented species file from an Add-my-Pet entry."""

import os
import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, warn
from spelagent.base.schema import validate
from spelagent.base.versions import FORMAT_VERSION
from spelagent.models.life_cycle.derive import DerivedSpecies, derive_species
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.readers.amp import entry as amp
from spelagent.readers.amp.entry import AmpEntry, read_amp
from spelagent.simulation.species import load_species
from spelagent.simulation.template import describe
from spelagent.storage.staging import staged_file

_COMMENT_COLUMN = 28


def import_species(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    temperature: float | None = None,
    force: bool = False,
) -> Path:
    """Write a species file from an Add-my-Pet `results_*.mat` or `pars_init_*.m`; return its path.

    What only you can supply is marked in the file and left blank. `out` is by default the species'
    name with `.toml`, in the current folder; only `force` replaces an existing file. The ages
    hold at `temperature` [°C]: by default the entry's typical temperature, or 20 if it has none.
    """
    entry = read_amp(file)
    species = derive_species(entry, temperature)
    known = species.primary | species.life_history | species.settings
    sardine = load_species("sardine", "pelagic").parameters
    blanks = {name: sardine[name] for name in blanks_in(known)}
    validate(PelagicParameters, known | blanks, str(entry.path))

    path = as_path(re.sub(r"\W+", "_", entry.species) + ".toml" if out is None else out)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: give the species file a name that ends in .toml.")
    with staged_file(path, force=force, inputs=[entry.path]) as staged:
        staged.write_text("\n".join(_lines(entry, species, blanks)) + "\n", "utf-8", "replace")
    for caution in amp.cautions(entry):
        warn("amp-entry-differs", f"{entry.path}: {caution}")
    return path


def blanks_in(parameters: Mapping[str, Any]) -> list[str]:
    """Return the keys that a pelagic run needs and `parameters` lacks."""
    fields = PelagicParameters.model_fields.items()
    return [name for name, field in fields if field.is_required() and name not in parameters]


def _lines(entry: AmpEntry, species: DerivedSpecies, blanks: Mapping[str, Any]) -> Iterator[str]:
    authors = entry.text("metaData.author")
    credit = f"Add-my-Pet entry {entry.path.name}" + (f", by {authors}" if authors else "")
    yield tomli_w.dumps({"format_version": FORMAT_VERSION, "name": entry.species, "credit": credit})
    yield "[parameters]"

    yield from _heading(
        "TO DO: only you can supply these. Remove the # at the start of each line, and put your "
        "value in place of the ?. Until then, a run stops and names what is missing."
    )
    for name, example in blanks.items():
        yield _line(name, f"# {name} = ?", f"; the sardine has {_toml(example)}")

    notes = [*amp.assumptions(entry), *amp.cautions(entry)]
    yield from _heading(f"From the entry (DEB type {entry.deb_type}). Rates hold at 20 °C.", *notes)
    yield from _assignments(species.primary)

    s_M = species.life_history["L_j"] / species.life_history["L_b"]
    yield from _heading(
        f"Derived from the above, for a fully fed fish at {species.temperature:g} °C. Lengths are "
        f"structural. The acceleration factor, L_j/L_b, is s_M = {s_M:.5g}. A_m and life_span are "
        "the mean age at death by ageing: prefer the oldest age seen in your stock."
    )
    yield from _assignments(species.life_history)

    yield from _heading(
        "Settings, not measurements of this species. Thinning and variation follow the built-in "
        "anchovy and sardine; lengths are placed around the length at puberty. Review the three "
        "fishing lengths before you fish."
    )
    yield from _assignments(species.settings)


def _heading(*paragraphs: str) -> Iterator[str]:
    yield ""
    for paragraph in paragraphs:
        yield textwrap.fill(paragraph, 100, initial_indent="# ", subsequent_indent="# ")


def _assignments(values: Mapping[str, Any]) -> Iterator[str]:
    for name in PelagicParameters.model_fields:
        if name in values:
            yield _line(name, f"{name} = {_toml(values[name])}")


def _line(name: str, assignment: str, remark: str = "") -> str:
    meaning = describe(PelagicParameters.model_fields[name])
    return f"{assignment:<{_COMMENT_COLUMN}}  # {meaning}{remark}"


def _toml(value: Any) -> str:
    """Return a number, a list or a table of numbers on one line, which tomli-w does not offer."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{name} = {_toml(item)}" for name, item in value.items()) + " }"
    return repr(float(f"{value:.8g}") if isinstance(value, float) else value)
