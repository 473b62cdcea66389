"""`Projection`, which users hold, and which evaluations loop over."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arguments import real_number, whole_number
from spelagent.base.arrays import Floats, as_array
from spelagent.base.errors import InputError, warn_of
from spelagent.base.hardware import thread_count
from spelagent.base.r_session import shown
from spelagent.base.schema import validate
from spelagent.model import Model, schedule_of
from spelagent.models.pelagic.management import MOST_TONNES, Management
from spelagent.simulation.processes.process import Processes
from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.scenario import Scenario, config_of
from spelagent.simulation.time_loop import OnProgress, Simulation, SoleUse
from spelagent.studies.execution import branches
from spelagent.studies.execution.treatments import MOST_MEMBERS
from spelagent.studies.projection.coarse import CoarseReplicates
from spelagent.studies.projection.daily import DailyReplicates
from spelagent.studies.projection.fixed_growth import FixedReplicates
from spelagent.studies.projection.futures import prepared, read_futures, require_an_open_fishery
from spelagent.studies.projection.noise import NoiseModel, ReplicateNoise, read_noise
from spelagent.studies.projection.schemes import COARSE, FAMINE, choose_scheme, famine_warning
from spelagent.studies.projection.setup import Fleet, Setup
from spelagent.studies.projection.source import read_source
from spelagent.studies.projection.start import start_of
from spelagent.studies.projection.year import ARRAYS, ProjectedYear, starved_biomass
from spelagent.studies.study import Study

LOWEST_MAX_F, HIGHEST_F = 0.01, 100.0  # [1/y]


class Projection:
    """Replicates of a stock, which go forward together, a year at a time, under an F or a quota.

    `fit` is what `fit_stock` returned or its folder, a scenario whose `years` are the history, a
    `Model` or a checkpoint. A `future` changes dotted keys from the first projected day, or has
    `climate_models`, or `growth="fixed"`. Each replicate has its own recruitment curve and its own
    good and bad years, which depend only on the `seed` and on its place among the replicates.

    With a fit, `noise="full"` lets recruitment, spawning weight and survival vary and drift as the
    history allows, and "standard" has only recruitment that varies round its long-term mean.
    `start_error` is the SD of the logarithm of the starting numbers: by default the assessment's
    own (SAM, Stock Synthesis), or else 0.2 for a fit, and otherwise 0.

    The `scheme` is "coarse" wherever that can serve, and otherwise "fast"; "accurate" may be asked
    for. The fleet takes a quota at an Fbar of at most `max_f`, and keeps to any `closed_season`
    and `min_length` [cm]. Neither `threads` nor the number of replicates changes a result.

    >>> import spelagent as sp
    >>> stocks = sp.Projection(sp.fit_stock("example", skill=False), replicates=8)
    >>> stocks.advance(quota=50_000).catch.round().tolist()[:2]
    [50000.0, 50000.0]
    """

    def __init__(
        self,
        fit: Study | Scenario | Model | str | os.PathLike[str],
        replicates: int = 1000,
        *,
        seed: int | None = None,
        future: Mapping[str, Any] | None = None,
        scheme: str | None = None,
        threads: int | None = None,
        noise: str = "full",
        start_error: float | None = None,
        max_f: float = 3.0,
        closed_season: tuple[str, str] | None = None,
        min_length: float | None = None,
        processes: Processes = (),
    ) -> None:
        replicates = whole_number("replicates", replicates, 1, MOST_MEMBERS)
        limits = {"closed_season": closed_season, "min_length": min_length}
        rules = validate(
            Management, {k: v for k, v in limits.items() if v is not None}, "Projection"
        )
        fleet = Fleet(
            real_number("max_f", max_f, LOWEST_MAX_F, HIGHEST_F),
            rules.closed_season,
            None if min_length is None else rules.min_length,
        )
        thread_count(threads)
        processes = branches.processes_for(fit, processes)
        source = read_source(fit, processes)
        for note in source.warnings:
            warn_of(note)
        chosen_noise = read_noise(noise, start_error, source)
        of_history = source.processes_of_history(processes)
        futures = read_futures({"future": {} if future is None else future})
        require_an_open_fishery(futures, [fleet.closed_season])
        chosen = choose_scheme(scheme, source, futures, processes)
        start = start_of(source, chosen.changes(seed), of_history)
        futures["future"].require_a_replicate_each(replicates)
        ahead = prepared("future", futures["future"], start, None, bool(fleet.min_length))
        setup = Setup(NoiseModel(chosen_noise, start, ahead), chosen.name, fleet)
        self._begin(setup, range(replicates), threads, schedule_of(processes))
        self._warns_of_famine = chosen.name == COARSE

    def _begin(
        self,
        setup: Setup,
        replicates: Sequence[int],
        threads: int | None,
        processes: ProcessSchedule | None,
        on_progress: OnProgress | None = None,
    ) -> None:
        self._setup, self._replicates, self._threads = setup, replicates, threads
        self._on_progress, self._sole_use = on_progress, SoleUse()
        self._years_done, self._is_whole = 0, True
        self._warns_of_famine = False  # once, and only where no summary does
        self._numbers: Floats | None = None
        seeds, threads = setup.seeds_of(replicates), thread_count(threads)
        self._noise = ReplicateNoise(setup.noise, seeds, replicates)
        self._factors = first = self._noise.next()  # of the year that is about to begin
        self._stocks: CoarseReplicates | DailyReplicates | FixedReplicates
        if setup.future.changes.is_fixed:
            self._stocks = FixedReplicates(setup, self._noise.curves, first)
        elif setup.scheme == COARSE:
            stock = Simulation.resume(setup.inputs, setup.future.state, 1)
            self._stocks = CoarseReplicates(stock, seeds, self._noise.curves, threads, first)
        else:
            curves, models = self._noise.curves, self._noise.weather.models
            self._stocks = DailyReplicates(setup, seeds, curves, first, models, threads, processes)

    @property
    def year(self) -> int:
        """The year that is about to begin."""
        return self._setup.start.year + self._years_done

    @property
    def scheme(self) -> str:
        """The scheme that steps it. Fixed growth needs none, and goes a year at a time."""
        if self._setup.future.changes.is_fixed:
            return "yearly"
        own = config_of(self._setup.inputs.scenario).options.scheme  # a future may have set it
        return COARSE if self._setup.scheme == COARSE else own

    @property
    def ages(self) -> range:
        """The age of each column of an array by age. The last is a plus group."""
        return config_of(self._setup.inputs.scenario).ages.listed

    @property
    def selectivity(self) -> Floats:
        """The F of each age at an Fbar of 1, as it was in the last five years of the history."""
        return self._setup.start.selectivity.copy()

    @property
    def numbers(self) -> Floats:
        """Replicates × ages on 1 January of `year`, as a read-only view.

        Later years leave it as it is. The first age is 0 if it recruits later in the year.
        """
        with self._sole_use:
            if self._numbers is None:
                self._require_whole()
                self._numbers = self._stocks.numbers()
                self._numbers.flags.writeable = False
            return self._numbers

    def advance(
        self, *, f: ArrayLike | None = None, quota: ArrayLike | None = None
    ) -> ProjectedYear:
        """Go through one year at the Fbar `f` [1/y], or under a `quota` [t], and return that year.

        Either is one number, or one for each replicate. Both are spread evenly over the open days.
        """
        setup, count = self._setup, len(self._replicates)
        if (f is None) == (quota is None):
            raise InputError(
                "give either f or quota: a fishing mortality, as in advance(f=0.3), or tonnes, as "
                "in advance(quota=2e5)."
            )
        if quota is None:
            effort = _by_replicate("f", f, count, HIGHEST_F, " a year") / (setup.open_share or 1)
        else:
            quota = _by_replicate("quota", quota, count, MOST_TONNES, " tonnes")
            effort = np.full(count, setup.fleet.max_f)
        with self._sole_use:
            self._require_whole()
            forcing = setup.future.forcing_of(self._years_done)
            forcing["fishing"] = setup.start.forced_pattern[None, :]
            self._is_whole = False
            now, self._factors = self._factors, self._noise.next()
            outputs = self._stocks.advance(forcing, effort, quota, self._factors, self._on_progress)
            outputs["temperature"] = now.temperature
            outputs["eggs"] = outputs["eggs"] * now.eggs
            outputs["ssb"] = outputs["ssb"] * now.spawning_weight
            outputs["stock_weight"] = outputs["stock_weight"] * now.spawning_weight[:, None]
            year = ProjectedYear(self.year, **{name: outputs[name] for name in ARRAYS})
            self._years_done, self._numbers, self._is_whole = self._years_done + 1, None, True
        if self._warns_of_famine and (starved := starved_biomass(year).mean()) > FAMINE:
            self._warns_of_famine = False
            warn_of(famine_warning(starved, str(year.year)))
        return year

    def copy(self) -> "Projection":
        """Return an independent copy, which goes on with the same random numbers."""
        return _restored(*self.__reduce__()[1])

    def __reduce__(self) -> tuple[Any, ...]:
        with self._sole_use:
            self._require_whole()
            state = self._years_done, self._stocks.save()
        return _restored, (self._setup, self._replicates, self._threads, *state)

    def __repr__(self) -> str:
        return f"<Projection: {len(self._replicates):,} replicates in {self.year}, {self.scheme}>"

    def _require_whole(self) -> None:
        if not self._is_whole:
            raise InputError(
                f"this projection was stopped part-way through {self.year}, and cannot go on. "
                "Start a new one, or use a copy from before that."
            )


def projection_of(
    setup: Setup,
    replicates: Sequence[int],
    threads: int | None = 1,
    processes: ProcessSchedule | None = None,
    on_progress: OnProgress | None = None,
) -> Projection:
    """Return some of the replicates of a stock whose history has been run already."""
    projection = object.__new__(Projection)
    projection._begin(setup, replicates, threads, processes, on_progress)
    return projection


def recorded_in(projection: Projection, years: int) -> dict[str, tuple[str, Floats]]:
    """Return the unit of each value that processes have recorded, and replicates × years."""
    stocks = projection._stocks
    return stocks.recorded(years) if isinstance(stocks, DailyReplicates) else {}


def _restored(
    setup: Setup, replicates: Sequence[int], threads: int | None, years_done: int, state: Any
) -> Projection:
    projection = projection_of(setup, replicates, threads)
    for _ in range(years_done):  # the same numbers are drawn again
        projection._factors = projection._noise.next()
    projection._stocks.restore(state, projection._factors)
    projection._years_done, projection._warns_of_famine = years_done, setup.scheme == COARSE
    return projection


def _by_replicate(name: str, given: Any, count: int, highest: float, unit: str) -> Floats:
    values = as_array(given, "iuf")
    if values is None or values.shape not in ((), (1,), (count,)):
        found = f"has the shape {values.shape}" if values is not None else f"is {shown(given)[:60]}"
        raise InputError(
            f"{name} {found}. Give one number, or one for each of {count:,} replicates."
        )
    is_usable = (values >= 0) & (values <= highest)
    if not is_usable.all():
        place = int(is_usable.argmin())
        whose = f" for replicate {place}" if values.size > 1 else ""
        raise InputError(
            f"{name} is {values.flat[place]:g}{whose}. Give a number from 0 to {highest:g}{unit}."
        )
    return np.full(count, values, float)
