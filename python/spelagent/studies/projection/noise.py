"""Each replicate's own curve and starting numbers, and its good and bad years."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from spelagent._core import exp
from spelagent.base.arguments import real_number
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError, suggest
from spelagent.base.notes import Note, method
from spelagent.simulation.scenario import config_of
from spelagent.studies.projection.climatology import year_of
from spelagent.studies.projection.drifting_series import (
    DRIFTING,
    MOST_YEARS,
    WITHOUT_DRIFT,
    Chance,
    Paths,
    Posterior,
)
from spelagent.studies.projection.factors import Factors, Response
from spelagent.studies.projection.futures import Future, unchanged
from spelagent.studies.projection.recruitment import BENDS, CurveDraws
from spelagent.studies.projection.source import Source
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.projection.unexplained import Unexplained, log_of_mean, recent_mean
from spelagent.studies.projection.weather import Climate, Weather

FULL, STANDARD = KINDS = ("full", "standard")
USUAL_START_ERROR = 0.2  # of an assessment that does not give its own
MOST_START_ERROR = 3.0
TESTED_YEARS = 10  # how far ahead full noise has been tested
ROUNDING = 1e-3  # a series of logs that stays within it, like a VPA's survival, is all zeros
LEAST_YEARS = 4  # of a series, to draw from it
# An assessment's own departures in survival have a mean of 0, and any other would compound.
SURVIVAL_PRIOR = 30  # [y] for which that belief counts
# The most that a year's logarithm can depart. A short history leaves far longer tails.
MOST_IN_RECRUITS, MOST_IN_OTHERS = 8.0, 2.0
WEIGHT, SURVIVAL, START, GROWTH = 1, 2, 3, 5  # key the random numbers, with recruitment and weather


class Noise(NamedTuple):
    """As the user chose it."""

    kind: str
    start_error: float  # SD of the logarithm of the starting numbers


def read_noise(kind: Any, start_error: Any, source: Source) -> Noise:
    if not (isinstance(kind, str) and kind in KINDS):
        raise InputError(f"noise is {kind!r}. {suggest(str(kind), KINDS)}")
    if start_error is None:
        return Noise(kind, _own_start_error(source) or (USUAL_START_ERROR if source.fit else 0.0))
    return Noise(kind, real_number("start_error", start_error, 0, MOST_START_ERROR))


def _own_start_error(source: Source) -> float | None:
    """Return what the assessment's file gave for its last year, if it gave any."""
    scope = source.fit.tables.get("scope") if source.fit else None
    found = None if scope is None else scope.set_index("name")["value"].get("start_error")
    return None if found is None else min(float(found), MOST_START_ERROR)


def on_start_error(noise: Noise, source: Source) -> list[Note]:
    if noise.start_error != _own_start_error(source):
        return []
    text = (
        f"The starting numbers vary with a log SD of {noise.start_error:.2f}, which is the "
        "assessment's own standard error of its last SSB."
    )
    return [method("start-error-from-assessment", text)]


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """What all replicates of a future draw from. Without a fit, the engine draws the recruits."""

    noise: Noise
    start: StartingStock
    future: Future
    _carried: dict[int, float] = field(default_factory=dict)  # by year, for every rule and batch

    @functools.cached_property
    def unexplained(self) -> Unexplained | None:
        past = self.start.unexplained
        return past.with_fixed_growth() if past and self.future.changes.is_fixed else past

    @functools.cached_property
    def curves(self) -> CurveDraws | None:
        if self.unexplained is None:
            return None
        data = self.unexplained.recruitment
        if form := self.future.changes.keys.get("recruitment.form"):
            if form not in BENDS:
                return None
            asked = config_of(self.future.inputs.scenario).recruitment
            bend = asked.maximum / asked.slope if self.future.gives_a_curve else None
            data = dataclasses.replace(data, forms=[form], bend=bend)
        if self.noise.kind == STANDARD:
            return CurveDraws(data, WITHOUT_DRIFT, as_eqsim=True)
        return CurveDraws(data, DRIFTING)

    @functools.cached_property
    def climate(self) -> Climate:
        has_response = config_of(self.future.inputs.scenario).temperature_response is not None
        has_scatter = has_response and not self.future.changes.is_fixed
        return Climate.of(self.future, self.start.annual["temperature"].to_numpy(), has_scatter)

    @functools.cached_property
    def present_climate(self) -> Climate:
        return Climate.of(unchanged(self.start), np.empty(0), has_scatter=False)

    @functools.cached_property
    def others(self) -> dict[int, Posterior]:
        """Those of the spawning weight and the survival, where they vary."""
        past = self.unexplained
        if past is None or self.noise.kind == STANDARD:
            return {}
        series = {WEIGHT: (past.spawning_weight, 0), SURVIVAL: (past.survival, SURVIVAL_PRIOR)}
        return {
            key: Posterior(values[None, -MOST_YEARS:], DRIFTING, prior)
            for key, (values, prior) in series.items()
            if values is not None
            and np.isfinite(values[-MOST_YEARS:]).sum() >= LEAST_YEARS
            and (np.abs(values) > ROUNDING).any()
        }

    @functools.cached_property
    def most_lasting_gain(self) -> float:
        """A drift in survival can cancel the oldest fish's M, but cannot make them multiply."""
        return self.start.past[-1].natural_mortality[0, -1].item()

    def carried_weight(self, years_on: int) -> float:
        """Return the log of the change in spawning weight that the fit's own forcing makes.

        That gives each age its recent weight and maturity. The level of all ages is drawn instead.
        """
        past, forcing, step = self.start.unexplained, self.start.inputs.forcing, self.start.step
        if past is None or self.future.changes.is_fixed or years_on in self._carried:
            return self._carried.get(years_on, 0.0)
        ratios = np.ones(len(past.ssb_shares))
        for name in ("stock_weight_factor", "maturity")[: 1 + past.is_whole]:
            if name in forcing:
                usual, now = (
                    year_of(forcing[name], step + y * DAYS_PER_YEAR)[0] for y in (-1, years_on)
                )
                ratios *= np.divide(now, usual, out=np.ones_like(now), where=usual > 0)
        change = np.nan_to_num(log_of_mean(ratios[None, :], past.ssb_shares)).item()
        return self._carried.setdefault(years_on, change)


class ReplicateNoise:
    """The draws of some replicates. `next` gives their factors year by year."""

    def __init__(self, model: NoiseModel, seeds: Sequence[int], replicates: Sequence[int]) -> None:
        self._model, self._years_on = model, 0
        keys, past = np.array(seeds, np.uint64), model.unexplained
        self._ones = np.ones(len(keys))
        self._start = exp(model.noise.start_error * Chance(keys, START).normals(0, 1))
        self._paths = {key: each.draw(Chance(keys, key)) for key, each in model.others.items()}
        self.curves: dict[str, np.ndarray] = {}  # the engine's settings
        self._recruits: Paths | None = None
        if model.curves:
            self.curves, self._recruits = _drawn_curves(model.curves, model.future, keys)
        elif model.future.changes.is_fixed:
            self.curves, self._recruits = _scenarios_curve(model, keys)
        self.weather = Weather(model.climate, keys, replicates)
        self._response, self._in_the_present = (
            _drawn_response(model, keys, self._recruits) for _ in range(2)
        )
        self._recent_weight = self._ones * (recent_mean(past.spawning_weight) if past else 0.0)
        # What multiplies the eggs of each year whose young are still to recruit.
        lag = past.egg_lag if past else 0
        self._eggs = (
            [ratio * self._ones for ratio in past.ssb_ratio[len(past.ssb_ratio) - lag :]]
            if past
            else []
        )

    def next(self) -> Factors:
        model, year = self._model, self._model.start.year + self._years_on
        temperature, scatter = self.weather.next(year, self._years_on)
        of_warmth = self._response.next(temperature)
        recruits = of_warmth.recruits * model.future.recruits_scale
        if model.future.changes.is_fixed:  # its curve holds all that the history's years did
            present = self._ones * model.present_climate.means_of(self._years_on)
            recruits /= self._in_the_present.next(present).recruits
        if self._recruits:
            recruits *= exp(self._recruits.next(year).clip(-MOST_IN_RECRUITS, MOST_IN_RECRUITS))
        numbers = exp(self._drawn(SURVIVAL, year)) * (self._ones if self._years_on else self._start)
        level = self._drawn(WEIGHT, year) if WEIGHT in self._paths else self._recent_weight
        self._eggs.append(exp(level))
        weight = exp(level - model.carried_weight(self._years_on))
        self._years_on += 1
        own = {"eggs": self._eggs.pop(0), "recruits": recruits, "numbers": numbers}
        return of_warmth._replace(**own, spawning_weight=weight, scatter=scatter)

    def _drawn(self, series: int, year: int) -> Floats:
        if (paths := self._paths.get(series)) is None:
            return 0 * self._ones
        level = paths.mean + paths.next(year)
        if series == SURVIVAL:
            level = np.minimum(level, self._model.most_lasting_gain + paths.quick)
        return level.clip(-MOST_IN_OTHERS, MOST_IN_OTHERS)


def _drawn_response(model: NoiseModel, seeds: np.ndarray, recruits: Paths | None) -> Response:
    """An effect that a future sets is the same in all replicates."""
    start, drawn = model.start, {}
    if start.unexplained and (draws := start.unexplained.response_draws):
        rows = Chance(seeds, GROWTH).uniforms(1)[0] * len(draws["rates"])
        drawn = {name: each[rows.astype(int)] for name, each in draws.items()}
        if recruits and len(recruits.effects):
            drawn["recruits"] = recruits.effects[0]
    given = model.future.changes.keys
    drawn = {
        name: each for name, each in drawn.items() if f"temperature_response.{name}" not in given
    }
    stock = config_of(model.future.inputs.scenario)
    return Response(stock, start.annual["temperature"].tolist(), drawn, start.feeding_level)


def _scenarios_curve(model: NoiseModel, seeds: np.ndarray) -> tuple[dict[str, np.ndarray], Paths]:
    """Return a scenario's one curve in terms of the SSB, by its last year's eggs per tonne."""
    config, start, ones = config_of(model.future.inputs.scenario), model.start, np.ones(len(seeds))
    curve, lag = config.recruitment, config.ages.first + config.ages.offset
    eggs_per_tonne = start.past[-1].eggs.item() / start.annual["ssb"].shift(lag).iloc[-1]
    if not (curve.slope and curve.maximum and eggs_per_tonne > 0):
        raise InputError(
            "fixed growth needs a fit, or else a scenario with recruitment.slope and "
            "recruitment.maximum whose last recruits were spawned within its years."
        )
    chance, to_median = Chance(seeds, 0), exp([-(curve.sigma**2) / 2]) * ones
    sd, quick = curve.sigma * ones, curve.sigma * chance.normals(0, 1)[0]
    paths = Paths(chance, ones, np.empty(0), 0 * sd, sd, curve.rho * ones, 0 * sd, quick, 0 * sd)
    curves = {"form": np.full(len(seeds), curve.form), "maximum": curve.maximum * to_median}
    curves["slope"] = curve.slope * eggs_per_tonne * to_median
    return {f"recruitment.{name}": values for name, values in curves.items()}, paths


def _drawn_curves(
    draws: CurveDraws, future: Future, seeds: np.ndarray
) -> tuple[dict[str, np.ndarray], Paths]:
    """A future's slope, maximum and sigma change each replicate's in proportion.

    If it gives a whole curve, all have that shape, and their heights are centred on it.
    """
    curves, paths = draws.draw(seeds)
    fitted, asked = future.fitted_curve, config_of(future.inputs.scenario).recruitment
    share = asked.sigma / fitted["sigma"] if fitted["sigma"] > 0 else 1.0
    paths.sd, paths.quick = share * paths.sd, share * paths.quick
    if "recruitment.rho" in future.changes.keys:
        paths.rho = np.full(len(seeds), asked.rho)
    if future.gives_a_curve:
        paths.slow = share * paths.slow
        height = exp(share * (paths.mean - draws.fitted_height) - asked.sigma**2 / 2)
        curves |= {"slope": asked.slope * height, "maximum": asked.maximum * height}
    else:
        to_same_mean = exp([(fitted["sigma"] ** 2 - asked.sigma**2) / 2])
        for name in ("slope", "maximum"):
            drawn = curves.pop(name)
            if getattr(asked, name) is not None:  # or else the engine finds it from the young
                curves[name] = drawn * (getattr(asked, name) / fitted[name]) * to_same_mean
    return {f"recruitment.{name}": values for name, values in curves.items()}, paths
