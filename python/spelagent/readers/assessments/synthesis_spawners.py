"""Weights, maturity and the time of spawning that give the SSB of a Stock Synthesis run.

The run has only their product, each female's "fecundity", which may be a weight or a count of eggs.
"""

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.fleets import mean_weight, ratio
from spelagent.readers.assessments.synthesis_population import Population
from spelagent.readers.assessments.synthesis_report import Report, Table

# A grown female's fecundity over her weight, if it is a weight. Some runs halve it for the males.
_LIKE_A_WEIGHT = 0.35, 1.6


def spawners(
    report: Report, fish: Population, selex: Table, ssb: Floats
) -> tuple[dict[str, Floats], bool]:
    """Return the tables by quantity, and whether the run's own `ssb` is a biomass."""
    rows = selex.where("factor", "Fecund")
    seasons = np.unique(rows.keys("seas"))
    if len(seasons) != 1 or seasons[0] not in fish.axes["seas"] or not fish.is_female.any():
        raise selex.fault("does not give the females' fecundity in one season")
    season, females = int(seasons[0]) - 1, fish.is_female
    delay = _delay(report, fish.durations[:season].sum())
    part = min(delay / fish.durations[season], 1)
    weights = _weights(report, fish, season, part)
    axes = {"morph": fish.morphs[females], "yr": fish.years}
    fecundity = rows.at_age(axes, len(fish.ages), carried=True)
    survival = np.exp(-fish.z[:, :, :, season] * delay / fish.durations[season])
    alive = (fish.numbers[:, :, :, season] * survival).sum(axis=0)
    is_biomass = _is_biomass(report, fecundity, weights[females])
    if not is_biomass:
        fecundity = _maturity(report, fish, season) * weights[females]
    biomass = (alive[females] * fecundity).sum(axis=0)
    share = _female_share(report, ssb, biomass.sum(axis=1)) if females.all() else 1.0
    biomass *= share
    if share < 1 or not females.all():
        warn(
            "ssb-of-females",
            f"{report.origin} counts only the females in its SSB. So does the fit, whose maturity "
            "is the share of all fish that are mature females. Give Blim in those terms.",
            MANAGER,
        )

    numbers, f, m = fish.yearly()
    fished = ratio((fish.numbers * fish.f).sum(axis=(0, 1)), fish.numbers.sum(axis=(0, 1)))
    before = (np.arange(len(fish.durations)) < season) + part * (fish.axes["seas"] == season + 1)
    m_before = np.full_like(m, min(fish.durations @ before, 1))
    f_before = ratio((fished * before[:, None]).sum(axis=1), fished.sum(axis=1), m_before)
    per_fish = ratio(biomass, numbers.sum(axis=0) * np.exp(-f * f_before - m * m_before))
    # A spawner's weight may exceed the mean, which is of another day or of both sexes.
    weight = np.fmax(mean_weight(weights, numbers), per_fish)
    tables = {"stock_weight": weight, "maturity": ratio(per_fish, weight)}
    return tables | {"f_before_spawning": f_before, "m_before_spawning": m_before}, is_biomass


def _delay(report: Report, season_start: float) -> float:
    """Return the time [y] from the start of its season until spawning."""
    delay = report.number("Spawn_timing_in_season")
    if np.isnan(delay):
        delay = (report.number("Spawn_month") - 1) / 12 - season_start
    if delay > 1:
        raise InputError(f"{report.origin} has its spawning outside the year. Copy it again.")
    return delay if delay > 0 else 0.0  # version 3.24 has neither, and spawns as a season starts


def _has_measured_weights(report: Report) -> bool:
    return report.number("wt_at_age(0,1)") == 1 or report.mentions("as read from wtatage")


def _weights(report: Report, fish: Population, season: int, part: float) -> Floats:
    """Return the weights at spawning [kg] as morphs × years × ages, `part` through its season."""
    table = report.table("MEAN_BODY_WT(begin)", "morph")
    weights = table.at_age(fish.axes, len(fish.ages), carried=True)
    start = weights[:, :, season]
    if _has_measured_weights(report):
        return start
    a_year_on = weights[:, :, 0, np.minimum(fish.ages + 1, fish.ages[-1])]
    end = weights[:, :, season + 1] if season + 1 < len(fish.durations) else a_year_on
    return start + part * (end - start)


def _is_biomass(report: Report, fecundity: Floats, weights: Floats) -> bool:
    most = np.median(ratio(fecundity, weights).max(axis=-1))
    if not _LIKE_A_WEIGHT[0] < most < _LIKE_A_WEIGHT[1]:
        return False
    by_length = report.optional_table("BIOLOGY", "wt_f")
    if by_length is None or _has_measured_weights(report):
        return True
    eggs = by_length.as_numbers([row[-1] for row in by_length.rows])
    is_given_by_age = len(set(eggs)) <= 1
    return is_given_by_age or np.allclose(eggs, by_length.numbers("wt_f"), rtol=0.01)


def _maturity(report: Report, fish: Population, season: int) -> Floats:
    """Return the females' maturity in the last year, for a run whose SSB is in eggs."""
    table = report.table("Biology_at_age_in_endyr", "len_mat").where("seas", str(season + 1))
    shares = table.numbers("len_mat") * table.numbers("age_mat")
    shares = shares[np.isin(table.keys("morph"), fish.morphs[fish.is_female])]
    is_whole = len(shares) == fish.is_female.sum() * len(fish.ages)
    by_age_only = report.number("\nMaturity:") in (4, 5)
    is_share = is_whole and ((shares >= 0) & (shares <= 1.001)).all()
    if not is_share or by_age_only or _has_measured_weights(report):
        raise InputError(
            f"{report.origin} gives its spawning output in eggs or the like, and no maturity, so "
            "it has no SSB in tonnes. Run it with maturity × weight as the fecundity, or give its "
            "results as a table with maturity."
        )
    warn(
        "spawning-output-in-eggs",
        f"{report.origin} gives its spawning output in eggs. SSB is here the weight of the mature "
        f"females, with the maturity of {fish.years[-1]}, so in no year is it the file's figure. "
        "Give Blim in tonnes.",
        MANAGER,
    )
    return shares.reshape(-1, 1, len(fish.ages))


def _female_share(report: Report, reported: Floats, summed: Floats) -> float:
    """A run of one sex may count only a share as females. Nothing but its SSB shows that it did."""
    share, known = report.number("FracFemale_GP_1"), reported > 0
    is_applied = known.any() and np.allclose(share * summed[known], reported[known], rtol=5e-3)
    return share if share < 0.99 and is_applied else 1.0
