"""A fit of SAM, as `sam.fit` of the R package stockassessment returns it."""

import numpy as np
from scipy.special import expit

from spelagent.base.arrays import Floats, Integers
from spelagent.readers.assessments.fleets import mean_weight, ratio
from spelagent.readers.assessments.quantities import Contents, Slot
from spelagent.readers.r.objects import Members, RObject

# Each table of the data, with the switch that has it estimated, the estimate, and its inverse link.
_ESTIMATES = {
    "stockMeanWeight": ("stockWeightModel", "logSW", np.exp),
    "catchMeanWeight": ("catchWeightModel", "logCW", np.exp),
    "propMat": ("matureModel", "logitMO", expit),
    "natMor": ("mortalityModel", "logNM", np.exp),
}
_TOTALS = {"ssb": "logssb", "recruits": "logR", "fbar": "logfbar"}
_FISHERY, _SUM_OF_FISHERIES = 0, 7  # types of fleet


def is_sam(found: RObject) -> bool:
    return "sam" in found.texts("class") or found.has("pl$logN", "conf$keyLogFsta")


def read_sam(result: RObject, origin: str) -> Contents:
    fit = Members(result, origin, "SAM")
    years = fit.whole_numbers("data$years", None)
    if (np.diff(years) != 1).any():
        raise fit.fault("data$years", "do not follow one another")
    ages = np.arange(fit.whole_number("conf$minAge"), fit.whole_number("conf$maxAge") + 1)
    shape = len(years), len(ages)
    numbers = np.exp(fit.array("pl$logN", len(ages), len(years))).T
    rates, durations = _fishing(fit, shape)
    by_fleet = rates * durations[:, None, None]
    f = by_fleet.sum(axis=0)
    share_before = _by_fleet(fit, "propF", shape, len(rates))
    tables = {
        "numbers": numbers,
        "f": f,
        "m": _by_fleet(fit, "natMor", shape)[0],
        "stock_weight": _by_fleet(fit, "stockMeanWeight", shape)[0],
        "catch_weight": mean_weight(_by_fleet(fit, "catchMeanWeight", shape, len(rates)), by_fleet),
        "maturity": _by_fleet(fit, "propMat", shape)[0],
        "catch_numbers": _observed_catch(fit, years, ages),
        "f_before_spawning": ratio((rates * share_before).sum(axis=0), f, share_before[0]),
        "m_before_spawning": _by_fleet(fit, "propM", shape)[0],
    }
    slots = {name: Slot(origin, years, ages, values) for name, values in tables.items()}
    for name, own in _TOTALS.items():
        if (logs := _reported(fit, "value", own, len(years))) is not None:
            slots[name] = Slot.yearly(origin, years, np.exp(logs))
    first, last = fit.whole_numbers("conf$fbarRange", 2).tolist()
    has_plus_group = fit.whole_number("conf$maxAgePlusGroup") == 1
    errors = _reported(fit, "sd", "logssb", len(years))
    return Contents(
        origin,
        slots,
        fbar=(first, last),
        plus_group=int(ages[-1]) if has_plus_group else None,
        start_error={} if errors is None else dict(zip(years.tolist(), errors, strict=True)),
    )


def _fishing(fit: Members, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return F while fishing [1/y] as fisheries × years × ages, and how long each fishes [y]."""
    types = fit.whole_numbers("data$fleetTypes", None)
    keys = fit.whole_numbers("conf$keyLogFsta", len(types), shape[1])[types == _FISHERY]
    states = np.exp(fit.array("pl$logF", None, shape[0]))
    if not keys.size or keys.min() < -1 or keys.max() >= len(states):
        raise fit.fault("conf$keyLogFsta", "does not fit pl$logF")
    rates = np.vstack([states, np.zeros(shape[0])])[keys]  # the key −1 means no fishing
    durations = np.ones(len(types))
    if fit.result.has("data$sampleTimesEnd"):
        start, end = (fit.array(f"data$sampleTimes{x}", len(types)) for x in ("Start", "End"))
        durations = np.where(end > start, end - start, 1)
    return rates.transpose(0, 2, 1), durations[types == _FISHERY]


def _by_fleet(fit: Members, name: str, shape: tuple[int, int], fleets: int = 1) -> Floats:
    """Return a table of the data, or its estimate, as fisheries × years × ages.

    All begin in the first year. Estimates run on beyond the last, and catches may end before it.
    The fisheries are the first of the fleets.
    """
    path, values = f"data${name}", None
    if name in _ESTIMATES:
        switch, estimate, inverse_link = _ESTIMATES[name]
        if (fit.result.member(f"conf${switch}").numbers() > 0).any():
            path = f"pl${estimate}"
            values = inverse_link(fit.array(path, None, shape[1], None))
    if values is None:
        values = fit.array(path, None, shape[1], None)
    if 1 < values.shape[2] < fleets:
        raise fit.fault(path, f"has {values.shape[2]} fleets instead of {fleets}")
    table = np.full((fleets, *shape), np.nan)
    table[:, : len(values)] = values[: shape[0], :, :fleets].transpose(2, 0, 1)
    return table


def _observed_catch(fit: Members, years: Integers, ages: Integers) -> Floats:
    """SAM keeps a catch of zero as missing, so a gap is left only where all fleets have one."""
    types = fit.whole_numbers("data$fleetTypes", None)
    caught = np.exp(fit.array("data$logobs", None))
    about = fit.array("data$aux", len(caught), None)
    if about.shape[1] < 3:
        raise fit.fault("data$aux", "lacks the year, the fleet or the age")
    year, fleet, age = about[:, :3].T
    is_catch = np.isin(fleet - 1, np.flatnonzero(np.isin(types, (_FISHERY, _SUM_OF_FISHERIES))))
    kept = is_catch & ~np.isnan(caught) & np.isin(year, years) & np.isin(age, ages)
    cells = (year[kept] - years[0]).astype(int), (age[kept] - ages[0]).astype(int)
    table = np.full((len(years), len(ages)), np.nan)
    table[cells] = 0
    np.add.at(table, cells, caught[kept])
    return table


def _reported(fit: Members, column: str, name: str, years: int) -> Floats | None:
    """Return the estimates ("value") or the standard errors ("sd") of a yearly result."""
    names = fit.result.member("sdrep$value").texts("names")
    if name not in names:
        return None
    found = fit.array(f"sdrep${column}", len(names))[[each == name for each in names]]
    if len(found) != years:
        raise fit.fault(f"sdrep${column}", f"has {name} for {len(found)} years instead of {years}")
    return found
