"""The overview of a sea urchin run."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from spelagent.models.urchin.definition import CAUSES
from spelagent.plots import style
from spelagent.result import Result

STAGES = {"female": style.RED, "male": style.BLUE, "juvenile": style.SKY}
CAUSE_COLOURS = (style.ORANGE, style.GREEN, style.GREY, style.PINK)
MEANS = {"length": "Test length (cm)", "reserve": "Reserve (J)", "buffer": "Buffer (J)"}
CLOSE_UP_MONTHS = 240
MOST_MONTHS_SHOWN = 480  # beyond this the seasons blur into a band, so yearly means are drawn


def overview(result: Result) -> Figure:
    series = result.series
    is_long = len(series) > MOST_MONTHS_SHOWN
    shown = result.annual if is_long else series
    time = shown["year"] + 0.5 if is_long else style.decimal_years(series["date"])
    close_up = series.tail(CLOSE_UP_MONTHS)
    titles = ["Density", "Density by month", "Deaths", "Mean length", "Mean reserve", "Mean buffer"]
    if not is_long:
        titles[1] = "Feeding level"
    figure, axes = style.panels(titles, heading=result.scenario["title"])
    density, second, deaths, *means = axes
    x_label = "Year (yearly means)" if is_long else "Year"

    _density_by_stage(density, time, shown, x_label)
    if is_long:
        _density_by_stage(second, style.decimal_years(close_up["date"]), close_up, "Year")
    else:
        second.plot(time, series["food"], color=style.GREY, linewidth=0.7, label="the site's")
        second.plot(time, series["f"], color=style.GREEN, linewidth=1, label="after competition")
        second.set_ylim(0, 1.03)
        style.label(second, "Year", "Feeding level (–)")
    _deaths_by_cause(deaths, series)

    for panel, (name, y_label) in zip(means, MEANS.items(), strict=True):
        for stage, colour in STAGES.items():
            if (stage, name) != ("juvenile", "buffer"):  # which is always empty
                values = shown[f"{stage}_{name}"]
                panel.plot(time, values, color=colour, linewidth=0.8, label=f"{stage}s")
        style.start_at_zero(panel)
        style.label(panel, x_label, y_label)

    for panel in axes:
        panel.margins(x=0)
        style.legend(panel)
    return figure


def _density_by_stage(panel: Axes, time: ArrayLike, table: pd.DataFrame, x_label: str) -> None:
    names = [f"{stage}s" for stage in STAGES]
    stacks = [table[name] for name in names]
    panel.stackplot(time, stacks, labels=names, colors=list(STAGES.values()), linewidth=0)
    style.label(panel, x_label, "Urchins per m²")


def _deaths_by_cause(panel: Axes, series: pd.DataFrame) -> None:
    panel.stackplot(
        style.decimal_years(series["date"]),
        [series[f"deaths_{cause}"].cumsum() for cause in CAUSES],
        labels=list(CAUSES.values()),
        colors=CAUSE_COLOURS,
        linewidth=0,
    )
    style.label(panel, "Year", "Deaths so far, per m²")
