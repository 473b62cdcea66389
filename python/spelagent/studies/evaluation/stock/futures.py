"""Futures: changes of keys that begin with the projection, at once or as a ramp."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from spelagent.base.arguments import keyed
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.base.schema import Number, Section, Whole, key, validate
from spelagent.forcing import ResolvedForcing
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.scenario import config_of
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import State
from spelagent.simulation.years_ahead import first_step_read
from spelagent.studies.evaluation.stock import climatology
from spelagent.studies.evaluation.stock.books import rows_of
from spelagent.studies.evaluation.stock.start import Start

DEFAULT_FUTURES: dict[str, Any] = {"present": {}}
NOT_IN_A_FUTURE = {
    "forcing.fishing": "the rules decide the fishing",
    "management": "the rules decide the fishing",
    "seed": "all futures share their random numbers. Give evaluate the seed",
    "years": "all futures are equally long. Give evaluate the years",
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


@dataclass(frozen=True)
class Future:
    """A future that is ready to run. Its forcing holds only for the years of the projection."""

    changes: Changes
    inputs: Inputs
    state: State
    ran_out: dict[str, ResolvedForcing]  # the series that go on as their climatology, as read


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


def prepared(name: str, changes: Changes, start: Start, years: int) -> Future:
    first, end = start.step, start.step + years * DAYS_PER_YEAR
    try:
        inputs, state = _branch(start, changes.keys)
        forcing = {n: climatology.carried_on(f, end) for n, f in inputs.forcing.items()}
        ends = dict(forcing)
        for dotted, ramp in changes.ramps.items():
            which = dotted.split(".")[1]
            level = start.inputs.scenario[dotted] if ramp.first is None else ramp.first
            low = _branch(start, changes.keys | {dotted: level})[0].forcing[which]
            gap = rows_of(climatology.carried_on(low, end), 0, end) - rows_of(ends[which], 0, end)
            to_go = 1 - (np.arange(end) - first) / ((ramp.years or years) * DAYS_PER_YEAR)
            values = rows_of(forcing[which], 0, end) + np.clip(to_go, 0, 1)[:, None] * gap
            forcing[which] = dataclasses.replace(forcing[which], values=values, repeats=False)
    except InputError as error:
        raise InputError(f"the future '{name}': {error}") from None
    ran_out = {n: f for n, f in inputs.forcing.items() if climatology.runs_out(f, end)}
    forcing = {n: climatology.compacted(f, first, end) for n, f in forcing.items()}
    return Future(changes, dataclasses.replace(inputs, forcing=forcing), state, ran_out)


def _branch(start: Start, keys: Mapping[str, Any]) -> tuple[Inputs, State]:
    """With `years` no longer than the history, no series is refused for ending early."""
    years = min(config_of(start.inputs.scenario).years, start.step // DAYS_PER_YEAR)
    inputs, state = branched(start.inputs, start.state, {**keys, "years": years}, all_ahead=True)
    recruits = config_of(inputs.scenario).forcing.recruits
    is_new = any(dotted.startswith("forcing.recruits") for dotted in keys)
    if is_new and recruits and first_step_read(inputs.forcing["recruits"]):
        raise InputError("forcing.recruits needs its years. Give columns of years and numbers.")
    return inputs, state
