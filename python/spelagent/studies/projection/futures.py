"""Futures: changes of keys that begin with the projection, at once or as a ramp."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from spelagent.base.arguments import keyed
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.dotted_keys import value_at
from spelagent.base.errors import InputError, noting_warnings, suggest, warn_of, without_warnings
from spelagent.base.schema import Number, Section, Whole, key, validate
from spelagent.forcing import ResolvedForcing
from spelagent.models.pelagic.curves import CURVE_CODES
from spelagent.models.pelagic.management import QUOTA
from spelagent.models.pelagic.recruits import RECRUITS
from spelagent.simulation.inputs import Inputs
from spelagent.simulation.scenario import config_of, definition_of
from spelagent.simulation.steering.branching import branched
from spelagent.simulation.time_loop import State
from spelagent.simulation.years_ahead import first_step_read
from spelagent.studies.projection import climate_models
from spelagent.studies.projection.climate_models import ClimateModel, CorrectedModel
from spelagent.studies.projection.climatology import year_of
from spelagent.studies.projection.start import StartingStock

DEFAULT_FUTURES: dict[str, Any] = {"present": {}}
RESPONSIVE, FIXED = GROWTHS = ("responsive", "fixed")
# The keys that still act when growth is fixed.
WITH_FIXED_GROWTH = (
    *("forcing.natural_mortality", "forcing.temperature", "forcing.recruits", "forcing.maturity"),
    *("forcing.stock_weight_factor", "forcing.catch_weight_factor", "ssb.maturity", "recruitment"),
    *("parameters.natural_mortality", "temperature_response.recruits"),
)
CURVE_KEYS = ("slope", "maximum", "sigma", "rho")
RECRUITS_SCALE = "forcing.recruits.scale"
READING_KEYS = ("max_gap_days", "average_duplicates", "missing_value")
NOT_IN_A_FUTURE = {
    "forcing.fishing": "the rules decide the fishing, or else `advance` does",
    "management": "the rules decide the fishing, or else `advance` does",
    "seed": "all futures share their random numbers. Pass the seed as an argument",
    "years": "all futures are equally long. Give evaluate the years, or advance a Projection",
    "ages": "all futures are judged by the same ages",
    "title": "it changes nothing in a projection. The future's own name labels it",
    "warnings": "it changes nothing in a projection",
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
    climate_models: dict[str, ClimateModel] = field(default_factory=dict)  # by name
    is_fixed: bool = False  # whether growth is

    def require_a_replicate_each(self, replicates: int) -> None:
        if replicates < (models := len(self.climate_models)):
            raise InputError(
                f"replicates is {replicates}, too few to deal among {models} climate models. "
                f"Give at least {models}."
            )

    def as_argument(self) -> dict[str, Any]:
        dump: dict[str, Any] = {
            n: r.model_dump(by_alias=True, exclude_none=True) for n, r in self.ramps.items()
        }
        models = [
            m.model_dump(mode="json", exclude_defaults=True) for m in self.climate_models.values()
        ]
        dump |= {climate_models.KEY: models} if models else {}
        return self.keys | dump | ({"growth": FIXED} if self.is_fixed else {})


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
    fitted_curve: Mapping[str, Any]  # the history's recruitment, in this future's form
    transitions: tuple[Transition, ...] = ()
    recruits_scale: float = 1.0  # on those that the curve gives
    climate_models: tuple[CorrectedModel, ...] = ()

    @property
    def gives_a_curve(self) -> bool:
        """A slope is for each egg, so with fixed growth it can only change in proportion."""
        keys = {} if self.changes.is_fixed else self.changes.keys
        return all(keys.get(f"recruitment.{name}") for name in ("form", "slope", "maximum"))

    def forcing_of(self, year: int) -> dict[str, Floats]:
        """Return a year, counted from 0, as `year_of` does. The engine keeps the given recruits.

        The temperature has a column for each climate model.
        """
        first = self.step + year * DAYS_PER_YEAR
        ends = {
            name: year_of(each, first)
            for name, each in self.inputs.forcing.items()
            if name not in (RECRUITS.name, QUOTA.name)
        }
        forcing = dict(ends)
        if self.climate_models:
            each_model = [
                year_of(each.temperature, year * DAYS_PER_YEAR) for each in self.climate_models
            ]
            forcing["temperature"] = np.hstack(each_model)
        for name, beginning, days in self.transitions:
            to_go = 1 - (np.arange(DAYS_PER_YEAR) + year * DAYS_PER_YEAR) / days
            gap = year_of(beginning, first) - ends[name]
            forcing[name] = forcing[name] + np.clip(to_go, 0, 1)[:, None] * gap
        return forcing

    def yearly_means(self, years: int) -> dict[str, Floats]:
        """Return each forcing as years × ages, or climate models."""
        forcing = [self.forcing_of(year) for year in range(years)]
        return {
            name: np.array([each[name].mean(axis=0) for each in forcing]) for name in forcing[0]
        }


def read_futures(given: Any) -> dict[str, Changes]:
    given = DEFAULT_FUTURES if given is None else given
    if not (given and isinstance(given, Mapping)):
        raise InputError(f"futures is {given!r}. Give them by name, as in {DEFAULT_FUTURES}.")
    return {str(name): _changes_of(str(name), keyed(keys)) for name, keys in given.items()}


def climate_model_files(futures: Mapping[str, Changes]) -> list[str]:
    models = [model for each in futures.values() for model in each.climate_models.values()]
    return [str(file.absolute()) for model in models for file in model.files]


def _changes_of(name: str, given: Any) -> Changes:
    if not isinstance(given, Mapping):
        raise InputError(
            f"the future '{name}' is {given!r}. Give each future a name and its changes, as in "
            '{"warm": {"forcing.temperature.offset": 2}}.'
        )
    keys, ramps, models = dict(_dotted({**given, climate_models.KEY: None})), {}, {}
    del keys[climate_models.KEY]
    growth = keys.pop("growth", RESPONSIVE)
    if not (isinstance(growth, str) and growth in GROWTHS):
        raise InputError(
            f"the future '{name}': growth is {growth!r}. {suggest(str(growth), GROWTHS)}"
        )
    if climate_models.KEY in given:
        with naming_the_future(name):
            models = climate_models.read_climate_models(given[climate_models.KEY])
            if other := next((key for key in keys if key.startswith("forcing.temperature")), None):
                raise InputError(
                    f"{climate_models.KEY} and {other} both set the temperature. Keep one."
                )
    for dotted, value in keys.items():
        for barred, reason in NOT_IN_A_FUTURE.items():
            if f"{dotted}.".startswith(f"{barred}."):
                raise InputError(f"the future '{name}' cannot change '{dotted}': {reason}.")
        if growth == FIXED and not acts_on_fixed_growth(dotted):
            raise InputError(
                f"the future '{name}': {dotted} has no effect on fixed growth. Remove one of them."
            )
        if dotted[:1].isdigit() and isinstance(given.get(part := dotted.split(".")[0]), Mapping):
            raise InputError(
                f"the future '{name}' has the key '{part}'. If its name is '{name}.{part}', put "
                f'that in quotes, as in [futures."{name}.{part}"].'
            )
        if _is_ramp(dotted, value):
            ramps[dotted] = validate(Ramp, value, f"the future '{name}', ramp of {dotted}")
    return Changes(
        keys | {dotted: ramp.to for dotted, ramp in ramps.items()}, ramps, models, growth == FIXED
    )


def acts_on_fixed_growth(dotted: str) -> bool:
    return any(f"{dotted}.".startswith(f"{name}.") for name in WITH_FIXED_GROWTH)


def require_an_open_fishery(futures: Mapping[str, Changes], closed_seasons: Iterable[Any]) -> None:
    if any(closed_seasons) and any(each.is_fixed for each in futures.values()):
        raise InputError("fixed growth goes a year at a time. Leave out closed_season.")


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
                f"'{dotted}' cannot be a ramp. Only the offset or scale of a forcing can, but not "
                'of the recruits. Write it as in {"forcing.temperature.offset": {"to": 2}}.'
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
    return Future(Changes({}, {}), start.inputs, start.state, start.step, _curve_of(start, {}))


def prepared(
    name: str, changes: Changes, start: StartingStock, years: int | None, has_min_length: bool
) -> Future:
    """A ramp that does not say how long it takes lasts for the `years` of an evaluation."""
    with naming_the_future(name):
        if changes.is_fixed:
            _require_fixable(start, changes, has_min_length)
        models = climate_models.corrected_models(changes.climate_models, start, years)
        if not changes.keys:
            return replace(unchanged(start), changes=changes, climate_models=models)
        curve = _curve_of(start, changes.keys)
        keys = changes.keys
        if start.fitted_curves and "recruitment.form" in keys:
            keys = {f"recruitment.{name}": value for name, value in curve.items()} | keys
        with without_warnings(), noting_warnings() as doubts:
            inputs, state = _branch(start, keys)
        _refuse_idle_keys(start, changes, inputs, has_min_length)
        for note in (
            *doubts,
            *(each for each in inputs.warnings if each not in start.inputs.warnings),
        ):
            # A fit's replicates draw their effects, so temperature does change them.
            if not (note.code == "temperature-has-no-effect" and start.unexplained):
                warn_of(note)
        transitions = []
        for dotted, ramp in changes.ramps.items():
            if not (length := ramp.years or years):
                raise InputError(
                    f"the ramp of {dotted} needs its years, since a Projection has no last year. "
                    f'Write {{"to": {ramp.to:g}, "years": 30}}, or as many as it takes.'
                )
            which = dotted.split(".")[1]
            level = start.inputs.scenario[dotted] if ramp.first is None else ramp.first
            with without_warnings():  # they have been given above
                beginning = _branch(start, keys | {dotted: level})[0].forcing[which]
            transitions.append(Transition(which, beginning, length * DAYS_PER_YEAR))
    scales = [
        getattr(config_of(each.scenario).forcing.recruits, "scale", 1)
        for each in (inputs, start.inputs)
    ]
    scale = scales[0] / scales[1] if RECRUITS_SCALE in keys and scales[1] else 1.0
    return Future(changes, inputs, state, start.step, curve, tuple(transitions), scale, models)


def _require_fixable(start: StartingStock, changes: Changes, has_min_length: bool) -> None:
    config = config_of(start.inputs.scenario)
    keys = {"recruitment.form": config.recruitment.form} | changes.keys
    lacks_slope = keys.get("recruitment.slope", True) is None
    if keys["recruitment.form"] not in list(CURVE_CODES) or lacks_slope:
        raise InputError("fixed growth needs a recruitment curve with a slope, as a fit has.")
    if has_min_length or config.management.min_length:
        raise InputError("with fixed growth the fish have no lengths. Leave out min_length.")


def _curve_of(start: StartingStock, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Another form comes with the fit's own slope and maximum for that form."""
    own = config_of(start.inputs.scenario).recruitment.model_dump(include={*CURVE_KEYS})
    form = keys.get("recruitment.form")
    if isinstance(form, str) and form in start.fitted_curves:
        return dict(start.fitted_curves[form])
    is_given = {"recruitment.slope", "recruitment.maximum"} <= keys.keys()
    if start.fitted_curves and form in list(CURVE_CODES) and not is_given:
        raise InputError(
            f"the fit left out the {form} curve. Fit the stock again with it among the curves, or "
            "give recruitment.slope and recruitment.maximum too."
        )
    return own


def _refuse_idle_keys(
    start: StartingStock, changes: Changes, inputs: Inputs, has_min_length: bool
) -> None:
    """A future that seems to change something, and does not, would pass for a finding."""
    config = config_of(inputs.scenario)
    idle = definition_of(inputs.scenario).idle_keys(config)
    idle = {key: f"has no effect unless {condition}" for key, condition in idle.items()}
    if config.options.fixed_f is not None:
        idle["forcing.food"] = "has no effect unless options.fixed_f is left out"
    if changes.is_fixed and not config.temperature_response:
        idle["forcing.temperature"] = "has no effect on fixed growth, unless its response is fitted"
    if config.recruitment.slope is not None:
        why = "does not change recruits that follow a curve of eggs. Change recruitment.slope"
        idle |= dict.fromkeys(("forcing.egg_survival", "parameters.egg_mortality"), why)
    uses_lengths = (
        has_min_length or config.management.min_length or config.options.selectivity != "age"
    )
    if config.ages.by_year_class and not uses_lengths:
        idle["parameters.delta_M"] = "has no effect unless fishing depends on length"
    if config.restart and config.restart.year < start.year:
        idle["restart"] = f"has no effect before {start.year}, the first projected year"
    given = inputs.forcing.get(RECRUITS.name)
    if (
        given
        and np.isnan(given.rows[min(start.step, given.steps - 1) // given.steps_per_row :]).all()
    ):
        idle["forcing.recruits"] = (
            f"gives no recruits from {start.year} on. To change those of the curve, set "
            f"{RECRUITS_SCALE} or recruitment.maximum"
        )
    for name in inputs.forcing.keys() & start.inputs.forcing.keys():
        entry = f"forcing.{name}"
        if changes.keys.keys().isdisjoint([entry, f"{entry}.source", f"{entry}.value"]):
            why = "is for reading a file, and this future names none"
            idle |= {f"{entry}.{key}": why for key in READING_KEYS}
    before, after = start.inputs.scenario.to_dict(), inputs.scenario.to_dict()
    for dotted in (
        n for n, value in changes.keys.items() if n != RECRUITS_SCALE and value is not None
    ):
        is_changed = dotted in changes.ramps or repr(value_at(before, dotted)) != repr(
            value_at(after, dotted)
        )
        for name, why in idle.items():
            if is_changed and f"{dotted}.".startswith(f"{name}."):
                raise InputError(f"{dotted} {why}.")


def _branch(start: StartingStock, keys: Mapping[str, Any]) -> tuple[Inputs, State]:
    """With `years` no longer than the history, no series is refused for ending early."""
    years = min(config_of(start.inputs.scenario).years, start.step // DAYS_PER_YEAR)
    inputs, state = branched(start.inputs, start.state, {**keys, "years": years}, all_ahead=True)
    recruits = config_of(inputs.scenario).forcing.recruits
    is_new = any(dotted.startswith("forcing.recruits") for dotted in keys)
    if is_new and recruits and first_step_read(inputs.forcing["recruits"]):
        raise InputError("forcing.recruits needs its years. Give columns of years and numbers.")
    return inputs, state
