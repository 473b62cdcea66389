"""A scenario: all that decides a run, validated and immutable."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path, keyed
from spelagent.base.calendar import Calendar
from spelagent.base.dotted_keys import nested, require_key, table_at, value_at, without_completions
from spelagent.base.errors import InputError, suggest, warn
from spelagent.base.notes import MANAGER
from spelagent.base.schema import Section, validate, with_values
from spelagent.base.versions import FORMAT_VERSION, require_readable
from spelagent.readers.text.files import read_toml
from spelagent.simulation import migrations
from spelagent.simulation.definition import ModelDefinition
from spelagent.simulation.registry import MODELS, definition_named
from spelagent.simulation.scenario_paths import files_named_in, with_absolute_paths
from spelagent.simulation.species import Species, load_species

BUILT_IN_SCENARIOS = Path(__file__).parents[1] / "data" / "scenarios"
RIVAL_KEYS = {"value": "source", "source": "value"}  # setting one takes the other away


def built_in_scenarios() -> dict[str, Path]:
    """Return the files of the built-in scenarios, by name."""
    return {path.stem: path for path in sorted(BUILT_IN_SCENARIOS.glob("*.toml"))}


class Scenario:
    """All that decides a run. Make one with `load` or `from_dict`, and vary it with `replace`.

    Square brackets give the value of a dotted key, whether it was given or is a default.

    >>> scenario = Scenario.load("adriatic-sardine")
    >>> scenario.replace({"parameters.kappa": 0.85})["parameters.kappa"]
    0.85
    """

    _definition: ModelDefinition[Any]
    _config: Any  # the model's schema, with every default filled in
    _given: dict[str, Any]  # only what the user set, as plain data
    _species: dict[str, Species]  # the files read so far, which may since have moved
    _file: Path | None  # that it was read from

    def __init__(self) -> None:
        raise TypeError("make a scenario with Scenario.load or Scenario.from_dict")

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> "Scenario":
        """Read a built-in scenario or a TOML file. Paths in a file are relative to it."""
        if not isinstance(name_or_path, str | os.PathLike):
            raise InputError(
                f"expected a scenario's name or file, but found {type(name_or_path).__name__}. "
                "Scenario.from_dict turns a dictionary into a scenario."
            )
        name = os.fspath(name_or_path)
        built_in = built_in_scenarios()
        if name in built_in:
            return cls._build(read_toml(built_in[name]), name)
        path = as_path(name)
        if not path.suffix and not os.path.isfile(path):  # noqa: PTH113 (no error if too long)
            raise InputError(
                f"'{name}' is neither a built-in scenario nor a file. {suggest(name, built_in)}"
            )
        file = path.absolute()
        return cls._build(with_absolute_paths(read_toml(path), [file.parent]), name, file)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Scenario":
        """Make a scenario from the keys of a scenario file. Paths are relative to here."""
        if not isinstance(values, Mapping):
            raise InputError(f"a scenario is a mapping of keys, but found {type(values).__name__}.")
        return cls._build(with_absolute_paths(values, [Path.cwd()]), "scenario")

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """Return a copy with some dotted keys changed. None gives a key back its default.

        A relative path is looked for beside the scenario's file, then in the current folder.
        """
        changes = keyed(changes)
        if not isinstance(changes, Mapping):
            raise InputError(f'expected dotted keys, as in {{"years": 3}}, but found {changes!r}.')
        given = _copy_of_tables(self._given)
        folders = [self._file.parent, Path.cwd()] if self._file else [Path.cwd()]
        for dotted, value in changes.items():
            *parents, last = str(dotted).split(".")
            table = table_at(given, self._config, parents, dotted)
            if value is not None:
                entry, rival = ".".join(parents), RIVAL_KEYS.get(last)
                if rival and f"{entry}.{rival}" not in changes:
                    if f"{entry}.scale" not in changes:
                        _warn_of_inherited_scale(entry, table, value)
                    table.pop(rival, None)
                table.update(with_absolute_paths({last: value}, folders))
            elif table.pop(last, None) is None:
                require_key(self.to_dict(), dotted)
        return self._build(given, "scenario", self._file, self._species)

    def __getitem__(self, dotted: str) -> Any:
        """Return the value of a dotted key, whether it was given or is a default."""
        return require_key(self.to_dict(), dotted)

    def to_dict(self) -> dict[str, Any]:
        """Return every key as plain data, with the defaults and the species' values filled in."""
        return self._config.model_dump(mode="json")

    def to_toml(self) -> str:
        """Return the text of a scenario file with the keys that were given."""
        import tomli_w

        values = keys_to_write(self)
        if "start" in values:
            values["start"] = self._config.start
        return tomli_w.dumps(values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self._config.model, self._config.seed, self._config.years))

    def __repr__(self) -> str:
        config = self._config
        title = f" {config.title!r}" if config.title else ""
        return f"<Scenario{title}: {config.model}, {config.years} years from {config.start}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario._from_record, (record_of(self),)

    @classmethod
    def _from_record(cls, record: Mapping[str, Any], origin: str = "saved scenario") -> "Scenario":
        """Pickles call this by its name."""
        self = object.__new__(cls)
        self._definition = definition_named(record["scenario"]["model"])
        self._species = {
            name: validate(Species, values, origin) for name, values in record["species"].items()
        }
        every_key, self._given = migrations.upgraded_record(record, self._definition, self._species)
        self._config = validate(self._definition.schema, every_key, origin)
        self._file = None
        return self

    @classmethod
    def _build(
        cls,
        given: dict[str, Any],
        origin: str,
        file: Path | None = None,
        known_species: Mapping[str, Species] | None = None,
    ) -> "Scenario":
        require_readable(given.get("format_version", FORMAT_VERSION), origin)
        if "model" not in given:
            raise InputError(f"{origin}: 'model' is missing. Choose from: {', '.join(MODELS)}.")
        self = object.__new__(cls)
        self._file = file
        self._species = {}

        def species(name: str, model: str) -> Species:
            self._species[name] = (known_species or {}).get(name) or load_species(name, model)
            return self._species[name]

        try:
            self._definition = definition_named(given["model"])
            completed = self._definition.complete(
                migrations.upgraded(given, self._definition), species
            )
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        if files := [name for name in self._species if Path(name).is_absolute()]:
            origin += f" (with {', '.join(files)})"
        self._config = validate(self._definition.schema, completed, origin)
        plain = self._config.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        self._given = without_completions(plain, given, completed)
        if migrations.is_format_1(given):
            self._given["format_version"] = 1
        return self


# What the rest of the package needs of a scenario. These are functions, and not methods, because
# a method would be public.

from_record = Scenario._from_record


def with_seed(scenario: Scenario, seed: int) -> Scenario:
    """Return `scenario.replace({"seed": seed})` for a valid seed, without validating again."""
    seeded = object.__new__(Scenario)
    vars(seeded).update(vars(scenario))
    seeded._config = scenario._config.model_copy(update={"seed": seed})
    seeded._given = scenario._given | {"seed": seed}
    return seeded


def with_numbers(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario | None:
    """Return `scenario.replace(changes)` quickly, if they only put valid numbers for numbers."""
    if not changes:
        return scenario
    config = scenario._config
    numbers = {dotted: _as_new_number(config, dotted, value) for dotted, value in changes.items()}
    if None in numbers.values():
        return None
    varied = object.__new__(Scenario)
    vars(varied).update(vars(scenario))
    try:
        varied._config = with_values(config, nested(numbers))
    except ValueError:  # `replace` words the error
        return None
    touched = {dotted.partition(".")[0] for dotted in numbers} & scenario._given.keys()
    varied._given = scenario._given | _copy_of_tables({n: scenario._given[n] for n in touched})
    for dotted, value in numbers.items():
        *parents, last = dotted.split(".")
        table_at(varied._given, config, parents, dotted)[last] = value
    return varied


def config_of(scenario: Scenario) -> Any:
    """Return the model's schema, with every default filled in."""
    return scenario._config


def definition_of(scenario: Scenario) -> ModelDefinition[Any]:
    return scenario._definition


def calendar_of(scenario: Scenario) -> Calendar:
    return scenario._definition.calendar(scenario._config)


def given_keys_of(scenario: Scenario) -> dict[str, Any]:
    """Return only what the user set, as plain data."""
    return scenario._given


def keys_to_write(scenario: Scenario) -> dict[str, Any]:
    """Return the given keys, and those that a file needs to mean the same in any release."""
    return migrations.spelled_out(scenario._given, scenario._definition, scenario._config)


def as_read_today(saved: Scenario) -> Scenario:
    """Return a saved scenario in the form in which its keys would be read now, to compare it."""
    return saved.replace({}) if migrations.is_format_1(saved._given) else saved


def as_begun(scenario: Scenario, begun: Scenario) -> Scenario:
    """Return the scenario with which to go on with work that was begun with another.

    Work begun under format 1 keeps the defaults of that format, so the same command resumes it.
    """
    if not migrations.is_format_1(begun._given) or scenario._definition is not begun._definition:
        return scenario
    older = scenario.replace({"format_version": 1})
    keys = scenario._definition.defaults_of_format_1
    return older if all(older[key] == begun[key] for key in keys) else scenario


def species_of(scenario: Scenario) -> dict[str, Species]:
    """Return the species files that were read, by name or path."""
    return scenario._species


def files_behind(scenario: Scenario) -> list[Path]:
    """Return the file that a scenario was read from, and those that it names."""
    named = files_named_in(scenario._given)
    return [scenario._file, *named] if scenario._file else named


def record_of(scenario: Scenario) -> dict[str, Any]:
    """Return plain data from which `from_record` rebuilds a scenario without reading any file."""
    return {
        "scenario": scenario.to_dict(),
        "given": scenario._given,
        "species": {name: species.model_dump() for name, species in scenario._species.items()},
    }


def differing_from_default(scenario: Scenario, keys: Iterable[str]) -> list[str]:
    """Return those of the dotted keys that were given another value than their default."""
    given = [key for key in keys if value_at(scenario._given, key) is not None]
    try:
        defaults = scenario.replace(dict.fromkeys(given)) if given else scenario
    except InputError:  # one of them has no default
        return [key for key in given if given[1:] and differing_from_default(scenario, [key])]
    return [key for key in given if defaults[key] != scenario[key]]


def as_scenario(scenario: "Scenario | str | os.PathLike[str]") -> Scenario:
    """Return a scenario itself, or load the one that a name or path stands for."""
    return scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)


def _as_new_number(config: Any, dotted: str, value: Any) -> float | None:
    """Return the value as the scenario would hold it, if it is a number and so is the present."""
    parts = str(dotted).split(".")
    for part in parts:
        config = vars(config).get(part) if isinstance(config, Section) else None
    if type(value) not in (int, float) or not abs(value) < 2**1000:
        return None
    if type(config) is float:
        return float(value)
    # Other whole numbers, such as `format_version`, may decide how the rest is read.
    return value if type(config) is type(value) is int and "parameters" in parts else None


def _copy_of_tables(keys: dict[str, Any]) -> dict[str, Any]:
    """Lists, which may be long series, are shared: a change replaces one whole."""
    return {name: _copy_of_tables(v) if isinstance(v, dict) else v for name, v in keys.items()}


def _warn_of_inherited_scale(entry: str, table: Mapping[str, Any], new_input: Any) -> None:
    """A built-in's scale, such as the stock's share of the plankton, seldom suits other values."""
    source, scale = table.get("source"), table.get("scale", 1)
    is_built_in = isinstance(source, str) and not Path(source).is_absolute()
    if is_built_in and scale != 1 and not (isinstance(new_input, str) and new_input == source):
        text = (
            f"{entry} keeps the scale of the built-in '{source}', so your values are multiplied "
            f"by {scale}. Set {entry}.scale too: to 1 to use them as they are."
        )
        warn("scale-inherited", text, MANAGER, key=entry)
