"""The figure of an ensemble: the median and band of each treatment."""

from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.simulation.scenario import definition_of
from spelagent.studies.ensemble import treatment_labels, yearly_values
from spelagent.studies.study import BAND, Study

MOST_TREATMENTS = 16  # beyond this, one band spans them all
LINE_COLOURS = [colour for colour in style.COLOURS if colour != style.YELLOW]


def overview(study: Study) -> Figure:
    members, annual = study.members, study.tables.get("annual", pd.DataFrame())
    columns = [definition_of(study.scenario).stock_column]
    if "catch" in annual and annual["catch"].any():
        columns.append("catch")
    shown = [
        (name, column, values)
        for column in columns
        for name, values in yearly_values(study.scenario, members, study.tables, column).items()
    ]
    titles = [style.words(f"{population}/{column}") for population, column, _ in shown]
    figure, axes = style.panels(
        titles or ["Every run ended in its spin-up"],
        max(len(shown) // len(columns), 1),
        heading=study.scenario["title"],
        height=2.9,
    )
    labels = treatment_labels(members)
    for panel, (_, column, values) in zip(axes, shown, strict=False):
        factor, unit = style.scaled_unit(values, study.units["annual"][column])
        if len(labels) > MOST_TREATMENTS:
            _draw(panel, values * factor, style.BLUE, f"all {len(labels):,} treatments")
        else:
            for number, rows in values.groupby(level="treatment"):
                colour = line_colour(number, len(labels))
                _draw(panel, rows * factor, colour, labels.get(number, ""))
        style.start_at_zero(panel)
        style.label(panel, "Year", unit)
    has_bands = len(members) > min(len(labels), MOST_TREATMENTS)
    style.legend_below(figure, axes, "Median and 95 % band of the runs" if has_bands else "")
    return figure


def line_colour(number: Any, count: int) -> Any:
    if count <= len(LINE_COLOURS):
        return LINE_COLOURS[number]
    return matplotlib.colormaps["viridis"](0.9 * number / (count - 1))


def _draw(panel: Axes, values: pd.DataFrame, colour: Any, label: str) -> None:
    low, median, high = values.quantile([BAND[0], 0.5, BAND[1]]).to_numpy()
    years = np.asarray(values.columns)
    panel.fill_between(years, low, high, color=colour, alpha=0.2, linewidth=0)
    marker = "o" if len(years) < 3 else ""
    panel.plot(years, median, color=colour, linewidth=1.4, marker=marker, label=label)
