"""What a model tells the shared code. All else (commands, checkpoints, studies) follows."""

import functools
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from spelagent._core import Engine
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError
from spelagent.base.notes import Note
from spelagent.base.schema import Section
from spelagent.forcing import Forcing, Quantity, ResolvedForcing
from spelagent.simulation.config import Config
from spelagent.simulation.headlines import Headline, yearly_headlines
from spelagent.simulation.output import RunOutput
from spelagent.simulation.recording.maps import Maps
from spelagent.simulation.species import Species, with_defaults

if TYPE_CHECKING:
    import pandas as pd

    from spelagent.simulation.recording.log_tables import ArrayTable, Log

ConfigT = TypeVar("ConfigT", bound=Config)
Forcings = Mapping[str, ResolvedForcing]
Arrays = dict[str, NDArray[Any]]

PLAIN_TYPES = {float, int, bool, str, tuple, type(None)}
DIED_OUT = "the population died out"  # the reason given by an engine that stops for this
STEADY = "it reached a steady state"  # the one reason to stop that a user asks for
ONLY_AT_THE_START = "serves only to make the first agents"
# These made the population that a branch takes over.
FIXED_AT_THE_START = ("model", "species", "start", "spin_up", "initial", "output")


class Resolver(Protocol):
    """Resolves one entry of `[forcing]`. A model may bring its own `read`, as for maps."""

    def __call__(
        self,
        entry: Forcing,
        quantity: Quantity,
        read: Callable[[Any, Quantity, Calendar, int], ResolvedForcing] = ...,
        /,
    ) -> ResolvedForcing: ...


@dataclass(frozen=True)
class Fishery:
    """What a yield curve must know of a model, if it has a forcing named `fishing`."""

    key: str = "forcing.fishing"
    meaning: str = "the fishing mortality of the most fished age"  # completes "F is ..."
    reference_ages: tuple[int, ...] = ()  # if given, F is their mean and not the highest
    first_age: int = 0  # of the forcing's columns
    pattern_years: int | None = None  # if given, the pattern by age is that of the last years
    usual: tuple[float, float] = (3.0, 0.1)  # the default sweep's highest F and its step [1/y]
    resets: tuple[str, ...] = ()  # keys that go back to their defaults, as F replaces them
    biomass: str = "adult_biomass"  # the column behind B0 and B_MSY
    traits: str = "adult"  # the figure shows <traits>_condition, _weight and _length
    collapse: str = "its mean {biomass} is below 10 % of the unfished one"  # as `collapsed` has it


@dataclass(frozen=True)
class Sweep:
    """How a yield curve sweeps one scenario."""

    usual: tuple[float, float]  # the default highest F and its step [1/y]
    changes: Mapping[str, Any]  # by dotted key, in every run
    notes: tuple[Note, ...] = ()


class ModelDefinition(ABC, Generic[ConfigT]):
    """A model. Its methods are in the order in which a run calls them."""

    name: ClassVar[str]  # the scenario's `model`
    description: ClassVar[str]  # one line
    credit: ClassVar[str] = ""  # whose work it follows, as reports cite it
    main_limit: ClassVar[str] = ""  # a sentence that every report on it shows
    engine: ClassVar[str]  # its folder under cpp/models
    schema: type[ConfigT]
    # The column of `series` that says how large the population is. It tells whether the spin-up
    # settled and whether the population died out, and studies show it by default.
    stock_column: ClassVar[str] = "biomass"
    # The columns of `annual` that sum up a run, with their labels.
    headline_columns: ClassVar[Mapping[str, str]] = {"biomass": "Biomass"}
    # Other sets of column names, for `names=`: {set: {our name: its name}}.
    other_names: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    # The column that tells apart the engine's populations, if it has several. It holds what
    # comes before the slash in their names, or else the whole name.
    population_column: ClassVar[str] = "population"
    # The last of the agents' fates, if only a user can bring them about.
    imposed_fates: ClassVar[tuple[str, ...]] = ()
    # Dotted keys that shape the saved state, so that a branch cannot change them.
    fixed_keys: ClassVar[tuple[str, ...]] = ()
    # Dotted keys that had another default in format 1, with that value: see `migrations`.
    defaults_of_format_1: ClassVar[Mapping[str, Any]] = {}
    fishery: ClassVar[Fishery] = Fishery()

    def complete(
        self, given: dict[str, Any], load_species: Callable[[str, str], Species]
    ) -> dict[str, Any]:
        """Merge the species' values under the scenario's own, before validation."""
        field = self.schema.model_fields.get("species")
        name = given.get("species", field.default) if field else None
        if not isinstance(name, str):
            return given
        return with_defaults(given, {"parameters": load_species(name, self.name).parameters})

    def fixed_at_the_start(self, config: ConfigT) -> dict[str, Any]:
        """Return the values that a branch cannot change, by dotted key."""
        values = config.model_dump(mode="json")
        return {
            dotted: functools.reduce(operator.getitem, dotted.split("."), values)
            for dotted in (*FIXED_AT_THE_START, *self.fixed_keys)
            if dotted.partition(".")[0] in values
        }

    def adapt_state(self, before: ConfigT, after: ConfigT, state: Arrays) -> Arrays:
        """Return the arrays of the engine's saved state that a branch's changes make out of date.

        These are what agents keep of a parameter, such as their own traits. Leave `state` as it
        is, and `refuse_changes` to keys that could no longer take effect.
        """
        return {}

    def stops_when_steady(self, config: ConfigT) -> bool:
        """Return whether a run ends early, with the reason `STEADY`, once it stops changing."""
        return False

    def idle_tables(self, config: ConfigT) -> list[str]:
        """Return the tables to leave out, as the scenario's keys of the same name are not used."""
        return []

    def idle_keys(self, config: ConfigT) -> dict[str, str]:
        """Return the dotted keys that this scenario does not use, and when each would count."""
        return {}

    def calendar(self, config: ConfigT) -> Calendar:
        return Calendar(config.start, DAYS_PER_YEAR)

    @abstractmethod
    def forcing(self, config: ConfigT, resolve: Resolver) -> dict[str, ResolvedForcing]:
        """Return every forcing that the engine declares, under the engine's name for it."""

    def spin_up_forcing(self, config: ConfigT, forcing: Forcings) -> dict[str, NDArray[np.float64]]:
        """Return the rows that the spin-up repeats: the first year's, unfished if so asked."""
        steps = self.calendar(config).steps_per_year
        return {
            name: resolved.head(steps)
            if config.spin_up.fishing or resolved.quantity.name != "fishing"
            else np.zeros_like(resolved.rows[:1])
            for name, resolved in forcing.items()
        }

    @abstractmethod
    def settings(self, config: ConfigT, forcing: Forcings) -> dict[str, Any]:
        """Return the numbers, arrays and choices that the engine is built from."""

    @abstractmethod
    def initial(self, config: ConfigT, forcing: Forcings) -> dict[str, Any]:
        """Return what the engine's `start` needs. A checkpoint does not keep it."""

    def acts_on_spin_up(self, name: str) -> bool:
        """Return whether a setting or forcing can change the state in which the spin-up ends."""
        return True

    def tables(self, config: ConfigT, logs: Mapping[str, "Log"]) -> dict[str, "ArrayTable"]:
        """Return the result's tables: `series`, `annual`, and one for each other log."""
        from spelagent.simulation.recording.log_tables import standard_tables

        return standard_tables(logs, self.calendar(config))

    def maps(self, config: ConfigT, engine: Engine) -> Maps | None:
        """Return the result's maps, if the model has any."""
        return None

    def died_out(self, result: RunOutput) -> bool:
        """Return whether nothing was alive at the end. Every `series` has `n_agents`."""
        dates, agents = (result.tables.column("series", name) for name in ("date", "n_agents"))
        if not len(dates):
            return result._spin_up_means[-1:] == (0.0,) or result.stop_reason == DIED_OUT
        return not agents[dates.searchsorted(dates[-1]) :].any()

    def fishery_of(self, config: ConfigT, stock: str | None) -> Fishery:
        """Return `fishery` for this scenario, and for the named stock if it has several."""
        return self.fishery

    def sweep(self, config: ConfigT, forcing: Forcings, stock: str | None) -> Sweep:
        return Sweep(self.fishery.usual, dict.fromkeys(self.fishery.resets))

    def collapsed(
        self, initial: Mapping[str, Any], runs: "pd.DataFrame", depletion: "pd.Series"
    ) -> "pd.Series":
        """Return which runs have collapsed, from their start, their steady means and B/B0."""
        return depletion <= 0.1

    def headlines(self, config: ConfigT, result: RunOutput) -> list[Headline]:
        """Return the few figures that sum up a run of at least one step."""
        return yearly_headlines(result, self.headline_columns)

    def scheme(self, config: ConfigT) -> str:
        """Return how the equations are solved, in a few words, if the model offers a choice."""
        return ""

    def caveats(self, config: ConfigT) -> list[Note]:
        """Return the warnings of any run or study, such as that an input is made up."""
        return []

    def remarks(self, config: ConfigT, result: RunOutput) -> list[Note]:
        """Return what else a reader must be told, as a `caution` if the result may mislead."""
        return []


def idle_parameters(*rules: tuple[bool, str, str]) -> dict[str, str]:
    """Return `idle_keys` from rules of: whether a condition holds, its wording, names it rules."""
    return {
        f"parameters.{name}": condition
        for holds, condition, names in rules
        if not holds
        for name in names.split()
    }


def refuse_changes(before: Any, after: Any, names: str, reason: str = ONLY_AT_THE_START) -> None:
    """Refuse a branch that changes one of these parameters. `reason` completes "which ..."."""
    for name in names.split():
        value_of = operator.attrgetter(f"parameters.{name}")
        if value_of(before) != value_of(after):
            raise InputError(
                f"a branch cannot change 'parameters.{name}', which {reason}. Start a new Model "
                "from scenario.replace(...)."
            )


def spread_ratio(before: Any, after: Any, name: str) -> float:
    """Return the factor on each living agent's departure from the mean, when an SD changes."""
    old, new = getattr(before.parameters, name), getattr(after.parameters, name)
    if old == 0:
        refuse_changes(before, after, name, "is 0, so the living have no spread that could widen")
        return 1.0
    return new / old


def flat_settings(*sections: Any, prefix: str = "") -> dict[str, Any]:
    """Return the keys of schema sections as engine settings, with nested keys dotted."""
    flat: dict[str, Any] = {}
    for section in sections:
        for name, value in vars(section).items():
            if type(value) not in PLAIN_TYPES and isinstance(value, Section):  # which is slow
                flat |= flat_settings(value, prefix=f"{prefix}{name}.")
            else:
                flat[prefix + name] = value
    return flat
