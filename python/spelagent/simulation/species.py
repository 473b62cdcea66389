"""Species files: a name, a credit, and default values for a model's `[parameters]`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, suggest
from spelagent.base.schema import Section, Whole, key, validate
from spelagent.base.versions import FORMAT_VERSION, require_readable
from spelagent.readers.text.files import read_toml

BUILT_IN_SPECIES = Path(__file__).parents[1] / "data" / "species"


class Species(Section):
    """A species file. The model checks the parameters, once the scenario's own are merged in."""

    format_version: Whole = key("version of this file's layout", default=FORMAT_VERSION)
    name: str = key("scientific name", default="")
    credit: str = key("where the values come from", default="")
    parameters: dict[str, Any] = key("values of the model's parameters")


def built_in_species(model: str) -> dict[str, Path]:
    """Return the files of a model's built-in species, by name."""
    return {path.stem: path for path in sorted((BUILT_IN_SPECIES / model).glob("*.toml"))}


def load_species(name_or_path: str | Path, model: str) -> Species:
    """Read one of `model`'s built-in species, or a species file."""
    built_in = built_in_species(model)
    path = built_in.get(str(name_or_path), as_path(name_or_path))
    if not path.suffix and not path.is_file():
        raise InputError(
            f"species '{name_or_path}' is neither built into the {model} model nor a file. "
            + suggest(str(name_or_path), built_in)
        )
    return read_species(path)


def read_species(path: Path) -> Species:
    """Read a species file of any model."""
    values = read_toml(path)
    require_readable(values.get("format_version", FORMAT_VERSION), str(path))
    return validate(Species, values, str(path))


def with_defaults(given: Any, defaults: Any) -> Any:
    """Return `given` with the keys that it lacks, at any depth, taken from `defaults`."""
    if not (isinstance(given, Mapping) and isinstance(defaults, Mapping)):
        return given
    return {
        **defaults,
        **{name: with_defaults(value, defaults.get(name)) for name, value in given.items()},
    }
