"""The few figures that sum up a run or a study, and how they are written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from spelagent.base.words import format_number
from spelagent.simulation.output import RunOutput

if TYPE_CHECKING:
    import pandas as pd

SUMMARY_YEARS = 10


@dataclass(frozen=True)
class Headline:
    """One figure of a run's summary."""

    label: str
    value: float
    unit: str = ""
    column: str = ""  # headlines that have one, and share a label, are written as a row


def last_years(annual: "pd.DataFrame") -> "pd.DataFrame":
    """Return the rows of `annual` that a summary averages: the last ten whole years, if any."""
    whole = annual[annual["days"] == annual["days"].max()]
    return whole[whole["year"] > whole["year"].max() - SUMMARY_YEARS]


def yearly_headlines(
    result: RunOutput, labels: Mapping[str, str], rows: "pd.DataFrame | None" = None
) -> list[Headline]:
    """Return the means over the last years of the columns of `annual` that have `labels`.

    `rows` are those of one population, if there are several.
    """
    recent = last_years(result.annual if rows is None else rows)
    period, units = period_of(recent["year"]), result.units["annual"]
    return [
        Headline(f"{label}, mean {period}", float(recent[name].mean()), units[name])
        for name, label in labels.items()
    ]


def period_of(years: "pd.Series") -> str:
    return "–".join(map(str, sorted({years.min(), years.max()})))


def headline_lines(headlines: Sequence[Headline]) -> list[str]:
    rows: list[list[Headline]] = []
    for each in headlines:
        if rows and each.column and each.label == rows[-1][0].label:
            rows[-1].append(each)
        else:
            rows.append([each])
    width, lines = max((len(row[0].label) for row in rows), default=0), []
    headings: list[str] = []
    for row in rows:
        cells = [f"{format_number(row[0].value):>10} {row[0].unit}"]
        if row[0].column:
            if headings != (headings := [f"{h.column} ({h.unit})".rjust(12) for h in row]):
                lines.append("  ".join(["", " " * width, *headings]))
            numbers = (format_number(each.value) for each in row)
            cells = list(map(str.rjust, numbers, map(len, headings)))
        lines.append("  ".join(["", row[0].label.ljust(width), *cells]).rstrip())
    return lines
