"""The few lines that sum up a run."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from spelagent.models.definition import Headline

if TYPE_CHECKING:
    import pandas as pd

    from spelagent.result import Result

SETTLED_WITHIN = 0.05
SETTLING_YEARS = 5
SUMMARY_YEARS = 10


def drift(yearly_means: Sequence[float], years: int = SETTLING_YEARS) -> float | None:
    """Return the relative change from one mean of `years` to the next, at the end of a series."""
    years = min(years, len(yearly_means) // 2)
    if years == 0:
        return None
    before, after = fmean(yearly_means[-2 * years : -years]), fmean(yearly_means[-years:])
    return (after - before) / max(before, after) if before != after else 0.0


def spin_up_has_settled(yearly_means: Sequence[float]) -> bool | None:
    change = drift(yearly_means)
    return None if change is None else abs(change) <= SETTLED_WITHIN


def last_years(annual: "pd.DataFrame") -> "pd.DataFrame":
    """Return the rows of `annual` that a summary averages: the last ten whole years, if any."""
    whole = annual[annual["days"] == annual["days"].max()]
    return whole[whole["year"] > whole["year"].max() - SUMMARY_YEARS]


def yearly_headlines(
    result: "Result", labels: Mapping[str, str], rows: "pd.DataFrame | None" = None
) -> list[Headline]:
    """Return the means over the last years of the columns of `annual` that have `labels`.

    `rows` are those of one population, if there are several.
    """
    recent = last_years(result.annual if rows is None else rows)
    period = period_of(recent["year"])
    return [
        Headline(
            f"{label}, mean {period}", float(recent[name].mean()), result.units["annual"][name]
        )
        for name, label in labels.items()
    ]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def period_of(years: "pd.Series") -> str:
    return "–".join(map(str, sorted({years.min(), years.max()})))


def format_number(value: float) -> str:
    """Return about four significant digits, with thousands marked."""
    if math.isnan(value):
        return "none"
    if value == 0 or not 1e-3 <= abs(value) < 1e9:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def notes_on(result: "Result") -> list[str]:
    """Return sentences on the spin-up, on survival, and on whatever the model must point out."""
    config, definition = result.scenario._config, result.scenario._definition
    change = drift(result._spin_up_means)
    if config.spin_up.years == 0:
        notes = ["There was no spin-up, so the first years reflect the starting population."]
    elif change is None:
        notes = ["The spin-up was too short to tell whether it had settled."]
    else:
        years = min(SETTLING_YEARS, len(result._spin_up_means) // 2)
        verdict = "had settled" if result.settled else "had NOT settled (raise spin_up.years)"
        notes = [
            f"The spin-up {verdict}: its last two {years}-year means of "
            f"{definition.stock_column} differ by {100 * abs(change):.1f} %."
        ]
    series, label = result.series, definition.population_column
    if label in series and not series.empty:
        notes += [
            _fate(f"The {name} stock", rows, rows["n_agents"].iloc[-1] == 0)
            for name, rows in series[["date", "n_agents"]].groupby(series[label], observed=True)
        ]
    else:
        notes.append(_fate("The stock", series, result.died_out))
    if result.stop_reason and not result.died_out:
        notes.append(f"The run ended early: {result.stop_reason}.")
    return notes + definition.caveats(config) + definition.remarks(result)


def _fate(stock: str, series: "pd.DataFrame", died_out: bool) -> str:
    if not died_out:
        return f"{stock} did not die out."
    alive = series.loc[series["n_agents"] > 0, "date"]
    when = f"after {alive.max().date()}" if len(alive) else "by the first step"
    return f"{stock} DIED OUT {when}."


def headline_lines(headlines: Sequence[Headline]) -> list[str]:
    width = max((len(headline.label) for headline in headlines), default=0)
    return [
        f"  {h.label:<{width}}  {format_number(h.value):>10} {h.unit}".rstrip() for h in headlines
    ]


def summary_text(result: "Result") -> str:
    config = result.scenario._config
    lines = [config.title or f"The {config.model} model"]
    if not result.series.empty:
        calendar = result.scenario._definition.calendar(config)
        lines[0] += f", {config.start} to {calendar.last_day(result.series['date'].nunique())}"
        lines += headline_lines(result.scenario._definition.headlines(result))
    return "\n".join(lines + notes_on(result))
