"""The results of ASAP, as in its .rdat file. Its ages are counted from 1."""

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.readers.assessments.fleets import mean_weight, warn_of_other_f
from spelagent.readers.assessments.quantities import Contents, Slot
from spelagent.readers.r.objects import Members, RObject

_TABLES = {
    "numbers": "N.age",
    "f": "F.age",
    "m": "M.age",
    "maturity": "maturity",
    "stock_weight": "WAA.mats$WAA.ssb",
}
_WEIGHTED_BY = {2: "numbers", 3: "biomass"}  # the choices of Freport.wtopt, beside the plain mean


def is_asap(found: RObject) -> bool:
    program = " ".join(found.member("info$program").texts())
    return program.startswith("ASAP") or found.has("N.age", "WAA.mats")


def read_asap(result: RObject, origin: str) -> Contents:
    fit = Members(result, origin, "ASAP")
    years = np.arange(fit.whole_number("parms$styr"), fit.whole_number("parms$endyr") + 1)
    ages = np.arange(1, fit.whole_number("parms$nages") + 1)
    shape = len(years), len(ages)
    if fit.whole_number("options$isfecund"):
        raise InputError(
            f"{origin} is a run of ASAP with fecundity in place of maturity (isfecund), so it has "
            "no SSB in tonnes. Run ASAP with maturity at age, or give its results as a table."
        )
    tables = {name: fit.array(path, *shape) for name, path in _TABLES.items()}
    tables["catch_weight"] = _catch_weight(fit, shape)
    spawning = np.full(shape, fit.array("options$frac.yr.spawn", 1)[0])
    tables |= {"f_before_spawning": spawning, "m_before_spawning": spawning}
    landed, discarded = (fit.array(f"{x}.obs", None, len(years)) for x in ("catch", "discard"))
    totals = {
        "catch": landed.clip(0).sum(axis=0) + discarded.clip(0).sum(axis=0),
        "ssb": fit.array("SSB", len(years)),
    }
    if result.has("SR.resids$recruits"):
        totals["recruits"] = fit.array("SR.resids$recruits", len(years))
    if weighting := _WEIGHTED_BY.get(fit.whole_number("options$Freport.wtopt")):
        warn_of_other_f(origin, years, f"a mean weighted by {weighting}")
    else:
        totals["fbar"] = fit.array("F.report", len(years))
    slots = {name: Slot(origin, years, ages, values) for name, values in tables.items()}
    slots |= {name: Slot.yearly(origin, years, values) for name, values in totals.items()}
    first, last = (fit.whole_number(f"options$Freport.age{end}") for end in ("min", "max"))
    return Contents(origin, slots, fbar=(first, last), plus_group=int(ages[-1]))


def _catch_weight(fit: Members, shape: tuple[int, int]) -> Floats:
    """Each fleet's landings and dead discards count by their share of F."""
    if not fit.result.has("fleet.FAA"):
        return fit.array("WAA.mats$WAA.catch.all", *shape)
    weights, rates = [], []
    for fleet in range(1, max(fit.whole_number("parms$nfleets"), 1) + 1):
        for weight, rate in (("catch", "directed"), ("discard", "discarded")):
            weights.append(fit.array(f"WAA.mats$WAA.{weight}.fleet{fleet}", *shape))
            rates.append(fit.array(f"fleet.FAA$FAA.{rate}.fleet{fleet}", *shape))
    return mean_weight(np.array(weights), np.array(rates))
