"""Fill the gaps of an assessment, so that it can drive a run, and say how."""

import numpy as np

from spelagent.base.age_arithmetic import a_year_older
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.base.notes import ANALYST, MANAGER, Audience, Note, caution
from spelagent.readers.assessments.quantities import LABELS, spans
from spelagent.readers.text.dates import Integers

_OTHER_WEIGHT = {"stock_weight": "catch_weight", "catch_weight": "stock_weight"}
_SHARES = ("f_before_spawning", "m_before_spawning")
_MANY_GAPS = 0.2  # share of a table's cells, beyond which the filling may shape a result


def fill_gaps(
    given: dict[str, Floats], years: Integers, ages: Integers, origin: str
) -> tuple[dict[str, Floats], list[Note]]:
    """Return the tables that a run needs, without NaN, and a note on each that had gaps."""
    tables: dict[str, Floats] = {}
    notes: list[Note] = []
    for name in ("f", "m", "maturity", *_OTHER_WEIGHT, *_SHARES, "numbers"):
        gaps = np.isnan(given[name])
        if not gaps.any():
            tables[name] = given[name]
            continue
        if gaps.all():
            tables[name], how = _whole_table(name, given, origin)
            notes.append(
                caution(
                    "assessment-lacks-table",
                    f"{origin} does not give {LABELS[name]}: {how}.",
                    quantity=name,
                )
            )
            continue
        if name == "numbers":
            tables[name] = _survivors(given[name], tables["f"] + tables["m"])
            how = "taken as the survivors of the year before, or else from the nearest years"
        else:
            tables[name], how = _part_of_table(name, given, ages)
        note = (
            f"{origin} has gaps in {LABELS[name]} (in {spans(years[gaps.any(axis=1)])}, at age "
            f"{spans(ages[gaps.any(axis=0)])}): {how}."
        )
        audience: Audience = MANAGER if gaps.mean() > _MANY_GAPS or name == "numbers" else ANALYST
        notes.append(
            caution("assessment-has-gaps", note, audience, quantity=name, share=gaps.mean())
        )
    return tables, notes


def _whole_table(name: str, given: dict[str, Floats], origin: str) -> tuple[Floats, str]:
    if name in _SHARES:
        return np.zeros_like(given[name]), "taken as 0, as for spawning on 1 January"
    if name in _OTHER_WEIGHT and not np.isnan(other := given[_OTHER_WEIGHT[name]]).all():
        return _weights_across_ages(_across_years(other)), f"{LABELS[_OTHER_WEIGHT[name]]} are used"
    if name == "m" and not np.isnan(m := _m_from_survival(given["numbers"], given["f"])).all():
        m = _nearest_age(m)
        return m, f"taken from the decline of the year classes, as {m.min():.2f} to {m.max():.2f}"
    raise InputError(f"{origin} does not give {LABELS[name]} in these years. Add the values.")


def _part_of_table(name: str, given: dict[str, Floats], ages: Integers) -> tuple[Floats, str]:
    table = _across_years(given[name])
    is_absent = np.isnan(table[0])
    ways = []
    if np.isnan(given[name][:, ~is_absent]).any():
        ways.append("filled from the nearest years")
    if name in _OTHER_WEIGHT:
        other = _across_years(given[_OTHER_WEIGHT[name]])
        stand_in, way = other, f"has the {LABELS[_OTHER_WEIGHT[name]]}"
    else:  # tables of F and maturity often leave out the ages that are too young for either
        is_too_young = (np.cumsum(~is_absent) == 0) & (name in ("f", "maturity"))
        stand_in, way = np.where(is_too_young, 0, table), "is taken as 0"
    table = np.where(is_absent, stand_in, table)
    is_left = np.isnan(table[0])
    if (is_absent & ~is_left).any():
        ways.append(f"age {spans(ages[is_absent & ~is_left])} {way}")
    if is_left.any():
        ways.append(f"age {spans(ages[is_left])} follows the nearest ages")
    across_ages = _weights_across_ages if name in _OTHER_WEIGHT else _nearest_age
    return across_ages(table), "; ".join(ways)


def _across_years(table: Floats) -> Floats:
    """Interpolate within each age, and hold the first and last value beyond them."""
    filled, rows = table.copy(), np.arange(len(table))
    for column in filled.T:
        is_known = ~np.isnan(column)
        if is_known.any():
            column[:] = np.interp(rows, rows[is_known], column[is_known])
    return filled


def _nearest_age(table: Floats) -> Floats:
    return _across_years(table.T).T


def _weights_across_ages(table: Floats) -> Floats:
    """Below the first weighed age, each age weighs half as much as the next."""
    ages_below = np.maximum(np.isnan(table[0]).argmin() - np.arange(table.shape[1]), 0)
    return _nearest_age(table) * 0.5**ages_below


def _m_from_survival(numbers: Floats, f: Floats) -> Floats:
    """Return each age's median of ln(N / next year's N) − F, which the plus group would spoil."""
    logs = np.log(np.where(numbers > 0, numbers, np.nan))
    yearly = logs[:-1, :-2] - logs[1:, 1:-1] - f[:-1, :-2]
    m = np.full_like(f, np.nan)
    for age in np.flatnonzero(~np.isnan(yearly).all(axis=0)):
        m[:, age] = max(np.nanmedian(yearly[:, age]), 0)
    return m


def _survivors(numbers: Floats, z: Floats) -> Floats:
    filled = numbers.copy()
    nearest = _nearest_age(_across_years(numbers))
    for year in range(len(filled)):
        expected = nearest[year]
        if year > 0:
            expected = a_year_older(filled[year - 1] * np.exp(-z[year - 1]), expected[0])
        filled[year] = np.where(np.isnan(filled[year]), expected, filled[year])
    return filled
