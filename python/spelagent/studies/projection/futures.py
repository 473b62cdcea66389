"""Futures: changes of keys that begin with the projection, at once or as a ramp."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from spelagent.base.arguments import keyed
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.base.schema import Number, Section, Whole, key, validate
from spelagent.forcing import ResolvedForcing
from spelagent.models.pelagic.management import QUOTA
from spelagent.models.pelagic.recruits import RECRUITS
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.scenario import config_of
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import State
from spelagent.simulation.years_ahead import first_step_read
from spelagent.studies.projection.climatology import year_of
from spelagent.studies.projection.start import StartingStock

DEFAULT_FUTURES: dict[str, Any] = {"present": {}}
NOT_IN_A_FUTURE = {
    "forcing.fishing": "the rules decide the fishing, or else `advance` does",
    "management": "the rules decide the fishing, or else `advance` does",
    "seed": "all futures share their random numbers. Pass the seed as an argument",
    "years": "all futures are equally long. Give evaluate the years, or advance a Projection",
    "ages": "all futures are judged by the same ages",
}


class Ramp(Section):
    first: Number | None = Field(default=None, alias="from")  # by default, the history's value
    to: Number = key("the value that it ends at")
    years: Whole | None = key("how long it takes; all years by default", "y", default=None, ge=1)


@dataclass(frozen=True)
class Changes:
    """A future as the user gave it."""

    keys: dict[str, Any]  # dotted, with each ramp at its end
    ramps: dict[str, Ramp]

    def as_argument(self) -> dict[str, Any]:
        dump = {n: r.model_dump(by_alias=True, exclude_none=True) for n, r in self.ramps.items()}
        return self.keys | dump


class Transition(NamedTuple):
    """A ramp that is ready to run."""

    name: str  # of its forcing
    beginning: ResolvedForcing  # that forcing, with the value that the ramp begins at
    days: int


@dataclass(frozen=True)
class Future:
    """A future that is ready to run, for any number of years."""

    changes: Changes
    inputs: Inputs  # with each ramp at its end
    state: State
    step: int  # at which it begins
    transitions: tuple[Transition, ...] = ()

    def forcing_of(self, year: int) -> dict[str, Floats]:
        """Return a year, counted from 0, as `year_of` does. The engine keeps the given recruits."""
        first = self.step + year * DAYS_PER_YEAR
        ends = {
            name: year_of(each, first)
            for name, each in self.inputs.forcing.items()
            if name not in (RECRUITS.name, QUOTA.name)
        }
        forcing = dict(ends)
        for name, beginning, days in self.transitions:
            to_go = 1 - (np.arange(DAYS_PER_YEAR) + year * DAYS_PER_YEAR) / days
            gap = year_of(beginning, first) - ends[name]
            forcing[name] = forcing[name] + np.clip(to_go, 0, 1)[:, None] * gap
        return forcing

    def yearly_means(self, years: int) -> dict[str, Floats]:
        """Return each forcing as years × ages."""
        forcing = [self.forcing_of(year) for year in range(years)]
        return {
            name: np.array([each[name].mean(axis=0) for each in forcing]) for name in forcing[0]
        }


def read_futures(given: Any) -> dict[str, Changes]:
    given = DEFAULT_FUTURES if given is None else given
    if not (given and isinstance(given, Mapping)):
        raise InputError(f"futures is {given!r}. Give them by name, as in {DEFAULT_FUTURES}.")
    return {str(name): _changes_of(str(name), keyed(keys)) for name, keys in given.items()}


def _changes_of(name: str, given: Any) -> Changes:
    if not isinstance(given, Mapping):
        raise InputError(
            f"the future '{name}' is {given!r}. Give each future a name and its changes, as in "
            '{"warm": {"forcing.temperature.offset": 2}}.'
        )
    keys, ramps = dict(_dotted(given)), {}
    for dotted, value in keys.items():
        for barred, reason in NOT_IN_A_FUTURE.items():
            if f"{dotted}.".startswith(f"{barred}."):
                raise InputError(f"the future '{name}' cannot change '{dotted}': {reason}.")
        if _is_ramp(dotted, value):
            ramps[dotted] = validate(Ramp, value, f"the future '{name}', ramp of {dotted}")
    return Changes(keys | {dotted: ramp.to for dotted, ramp in ramps.items()}, ramps)


def _is_ramp(dotted: str, value: Any) -> bool:
    is_level = dotted.startswith("forcing.") and dotted.endswith((".offset", ".scale"))
    return is_level and isinstance(value, Mapping) and "recruits" not in dotted


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML makes nested tables of dotted keys. A forcing with its own data is replaced whole."""
    for name, value in table.items():
        dotted = f"{prefix}{name}"
        is_table = isinstance(value, Mapping) and not dotted.endswith((".value", ".where"))
        if is_table and not _is_ramp(dotted, value) and "to" in value:
            raise InputError(
                f"'{dotted}' cannot be a ramp. Only the offset or scale of a forcing can, as in "
                '{"forcing.temperature.offset": {"to": 2}}.'
            )
        if is_table and not _is_ramp(dotted, value) and not {"source", "value"} & value.keys():
            yield from _dotted(value, f"{dotted}.")
        else:
            yield dotted, value


@contextmanager
def naming_the_future(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"the future '{name}': {error}") from None


def unchanged(start: StartingStock) -> Future:
    return Future(Changes({}, {}), start.inputs, start.state, start.step)


def prepared(name: str, changes: Changes, start: StartingStock, years: int | None) -> Future:
    """A ramp that does not say how long it takes lasts for the `years` of an evaluation."""
    if not changes.keys:
        return unchanged(start)
    with naming_the_future(name):
        inputs, state = _branch(start, changes.keys)
        transitions = []
        for dotted, ramp in changes.ramps.items():
            if not (length := ramp.years or years):
                raise InputError(
                    f"the ramp of {dotted} needs its years, since a Projection has no last year. "
                    f'Write {{"to": {ramp.to:g}, "years": 30}}, or as many as it takes.'
                )
            which = dotted.split(".")[1]
            level = start.inputs.scenario[dotted] if ramp.first is None else ramp.first
            beginning = _branch(start, changes.keys | {dotted: level})[0].forcing[which]
            transitions.append(Transition(which, beginning, length * DAYS_PER_YEAR))
    return Future(changes, inputs, state, start.step, tuple(transitions))


def _branch(start: StartingStock, keys: Mapping[str, Any]) -> tuple[Inputs, State]:
    """With `years` no longer than the history, no series is refused for ending early."""
    years = min(config_of(start.inputs.scenario).years, start.step // DAYS_PER_YEAR)
    inputs, state = branched(start.inputs, start.state, {**keys, "years": years}, all_ahead=True)
    recruits = config_of(inputs.scenario).forcing.recruits
    is_new = any(dotted.startswith("forcing.recruits") for dotted in keys)
    if is_new and recruits and first_step_read(inputs.forcing["recruits"]):
        raise InputError("forcing.recruits needs its years. Give columns of years and numbers.")
    return inputs, state
