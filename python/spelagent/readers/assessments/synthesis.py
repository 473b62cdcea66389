"""The results of Stock Synthesis, from its Report.sso. Its units are thousands, kg and t."""

import re
from pathlib import Path

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.readers.assessments.fleets import warn_of_other_f
from spelagent.readers.assessments.quantities import Contents, Slot
from spelagent.readers.assessments.synthesis_population import read_population
from spelagent.readers.assessments.synthesis_report import Report, Table
from spelagent.readers.assessments.synthesis_spawners import spawners

START = re.compile(r"[\s#]*+(SS-)?V3\.\d\d")
REPORT_NAME = re.compile(r"report\.sso(\.(gz|bz2|xz|zst))?", re.IGNORECASE)
_F_BASIS = ("\nF_report_basis", "\nF_std_report_basis", "\nF_std_basis")  # by version
_UNITS = {"ssb": "t", "catch": "t", "stock_weight": "kg", "catch_weight": "kg"}
_UNITS |= dict.fromkeys(("numbers", "catch_numbers", "recruits"), "thousands")


def read_synthesis(path: Path, name: str | None) -> Contents:
    report = Report(path)
    fish = read_population(report)
    origin, years, ages = report.origin, fish.years, fish.ages
    derived = report.table("DERIVED_QUANTITIES", "stddev", rows=r"(SSB|SPB|F)_\d")
    totals = _time_series(report, years)
    ssb, error = (_derived(derived, "SSB|SPB", column, years) for column in ("value", "stddev"))
    totals["ssb"] = np.where(np.isnan(ssb), totals["ssb"], ssb)

    selex = report.table("AGE_SELEX", "factor", rows=r"(Fecund|bodywt)\s")
    numbers, f, m = fish.yearly()
    tables, is_biomass = spawners(report, fish, selex, totals["ssb"])
    tables |= {"numbers": numbers.sum(axis=0), "f": f, "m": m}
    tables["catch_numbers"] = fish.caught.sum(axis=(0, 1, 3))
    tables["catch_weight"] = fish.catch_weight(selex)
    if not is_biomass:
        del totals["ssb"]

    basis = " ".join(next(filter(None, map(report.setting, _F_BASIS)), []))
    span = re.search(r"ages_(unweighted_)?(\d{1,3})_(\d{1,3})", basis)
    if span and (span[1] or span[2] == span[3]) and basis.startswith("_abs_F"):
        totals["fbar"] = _derived(derived, "F", "value", years)
    else:
        warn_of_other_f(origin, years, f"'{basis[:80].strip('_')}'")

    slots = {x: Slot(origin, years, ages, tables[x], _UNITS.get(x, "")) for x in tables}
    slots |= {x: Slot.yearly(origin, years, totals[x], _UNITS.get(x, "")) for x in totals}
    return Contents(
        origin,
        slots,
        [path],
        name or path.absolute().parent.name,  # every run's file has the same name
        fbar=(int(span[2]), int(span[3])) if span else None,
        plus_group=int(ages[-1]),
        start_error=dict(zip(years.tolist(), np.sqrt(np.log1p((error / ssb) ** 2)), strict=True)),
    )


def _derived(table: Table, name: str, column: str, years: Integers) -> Floats:
    """Return the rows such as SSB_2010. Without a Hessian, they may lack a standard error."""
    position = table.header.index(column) if column in table.header else 1
    found = {
        label[1]: row[position]
        for row in table.rows
        if (label := re.fullmatch(rf"(?:{name})_(\d+)", row[0])) and len(row) > position
    }
    return table.as_numbers([found.get(str(year), "NA") for year in years])


def _time_series(report: Report, years: Integers) -> dict[str, Floats]:
    """Return the yearly sums over areas, seasons and fleets."""
    table = report.table("TIME_SERIES", "era").where("era", "TIME")
    columns = {
        "ssb": ["spawnbio"],
        "recruits": ["recruit_0"],
        "catch": [column for column in table.header if column.startswith("dead(b)")],
    }
    year_of_row, totals = table.keys("yr"), {}
    for name, own in columns.items():
        values = np.nansum([np.zeros(len(table.rows)), *map(table.numbers, own)], axis=0)
        sums = np.array([values[year_of_row == year].sum() for year in years])
        totals[name] = sums if name == "catch" else np.where(sums > 0, sums, np.nan)
    return totals
