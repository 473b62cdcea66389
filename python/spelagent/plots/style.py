"""The look that all figures share. Nothing here touches matplotlib's global settings."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from spelagent.base.arrays import Floats

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PINK, YELLOW, GREY = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442", "#777777",
)  # fmt: skip

MOST_YEARS_IN_DETAIL = 100  # beyond this the seasons blur into a band, and take long to draw
HAS_A_KEY = (Line2D, Patch, Collection, Container)  # in a legend
UNLABELLED = re.compile(r"(_(child|container)\d+|_nolegend_)?")  # what matplotlib then calls it
UNIT_LADDERS = {  # from which value on a unit is used, its size, and its name
    "t": ((2e6, 1e6, "million t"), (2e3, 1e3, "thousand t"), (2, 1, "t"), (2e-3, 1e-3, "kg")),
    "fish": ((1e12, 1e12, "trillion fish"), (1e9, 1e9, "billion fish"), (1e6, 1e6, "million fish")),
}


class NotebookFigure(Figure):
    """A figure that a notebook shows, though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def panels(
    titles: Sequence[str], columns: int = 2, *, heading: str = "", height: float = 2.5
) -> tuple[Figure, list[Axes]]:
    """Return a figure with a lettered panel, `height` inches tall, for each title."""
    columns = min(columns, len(titles))
    rows = -(-len(titles) // columns)
    figure = NotebookFigure(
        figsize=(max(4.8 * columns, 6.5), height * rows + 0.4), layout="constrained"
    )
    if heading:
        figure.suptitle(heading, fontsize=12, wrap=True)
    axes = []
    for index, title in enumerate(titles):
        panel = figure.add_subplot(rows, columns, index + 1)
        letter = f"({ascii_lowercase[index % 26]}) " if len(titles) > 1 else ""
        panel.set_title(letter + title, loc="left", fontsize=10)
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=8)
        panel.grid(axis="y", color="0.92", linewidth=0.6)
        panel.set_axisbelow(True)
        axes.append(panel)
    return figure, axes


def label(panel: Axes, x: str, y: str) -> None:
    """Label both axes; an axis of years or ages gets whole numbers."""
    panel.set_xlabel(x, fontsize=9)
    panel.set_ylabel(y, fontsize=9)
    if x.startswith(("Year", "Age")):
        if panel.dataLim.width == 0 and panel.get_autoscalex_on():  # one year would get 200
            panel.set_xlim(panel.dataLim.x0 - 1, panel.dataLim.x0 + 1)
        low, high = panel.get_xlim()
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=high - low >= 2, steps=[1, 2, 5, 10]))
        panel.ticklabel_format(axis="x", useOffset=False)


def mark_level(panel: Axes, text: str, level: float, is_under: bool = False) -> None:
    """Draw a dashed line across the panel, with its name on the right."""
    panel.axhline(level, color="0.15", linestyle="--", linewidth=0.9)
    where: dict[str, Any] = {"xycoords": panel.get_yaxis_transform(), "textcoords": "offset points"}
    panel.annotate(text, (1, level), (2, -6 if is_under else 0), fontsize=8, **where)


def tick_ages(panel: Axes, ages: Sequence[Any]) -> None:
    """Label up to a dozen ages, counting down from the last, which is a plus group."""
    shown = ages[:: -math.ceil(len(ages) / 12)][::-1]
    panel.set_xticks(shown, [*map(str, shown[:-1]), f"{shown[-1]}+"])


def start_at_zero(panel: Axes) -> None:
    """Extend the y axis to 0, leaving room above the data even if they hardly vary."""
    top, highest = panel.get_ylim()[1], panel.dataLim.ymax
    panel.set_ylim(0, max(top, 1.05 * highest) if np.isfinite(highest) else top)


def legend(panel: Axes, columns: int = 4) -> None:
    """Put the legend above the panel, on the right, where it hides no data."""
    entries = _labelled([panel])
    if not entries:
        return
    _legend_of(
        panel,
        entries,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        borderaxespad=0,
        handlelength=1,
        handletextpad=0.4,
        columnspacing=0.9,
    )


def legend_below(figure: Figure, axes: Sequence[Axes], title: str = "") -> None:
    """Put one legend for these panels under the figure, which grows to make room."""
    entries = _labelled(axes)
    if not entries and not title:
        return
    width = max(map(len, entries), default=0) + 8  # [characters], of which 15 fit an inch
    columns = int(np.clip(15 * figure.get_figwidth() // width, 1, 5))
    figure.set_figheight(figure.get_figheight() + 0.18 * (len(entries) / columns + 1))
    _legend_of(
        figure,
        entries,
        loc="outside lower center",
        ncols=columns,
        title=title or None,
        title_fontsize=8,
    )


def _labelled(axes: Sequence[Axes]) -> dict[str, Any]:
    """Return what was drawn with a label. matplotlib would leave out a name such as "_north"."""
    drawn = [each for panel in axes for each in (*panel.get_children(), *panel.containers)]
    labels = {str(each.get_label() or ""): each for each in drawn if isinstance(each, HAS_A_KEY)}
    return {text: each for text, each in labels.items() if not UNLABELLED.fullmatch(text)}


def _legend_of(owner: Axes | Figure, entries: dict[str, Any], **look: Any) -> None:
    blanks = ["-"] * len(entries)
    drawn = owner.legend(list(entries.values()), blanks, fontsize=8, frameon=False, **look)
    for text, typed in zip(drawn.get_texts(), entries, strict=True):
        text.set_text(typed)


def yearly_bars(
    panel: Axes,
    years: pd.Series,
    height: ArrayLike,
    colour: str,
    *,
    below: ArrayLike = 0,
    label: str = "",
) -> None:
    """Draw a bar across each year. `Axes.bar` would take minutes over thousands of them."""
    gap = 0.1 if len(years) <= MOST_YEARS_IN_DETAIL else 0.0
    left, right = years.to_numpy() + gap, years.to_numpy() + 1 - gap
    top = np.add(below, np.asarray(height, float))
    bottom = np.broadcast_to(below, top.shape)
    corners = np.array([[left, bottom], [left, top], [right, top], [right, bottom]])
    bars = PolyCollection(
        list(corners.transpose(2, 0, 1)),
        facecolor=colour,
        linewidth=0,
        antialiased=gap > 0,
        label=label,
    )
    bars.sticky_edges.y.append(0)
    panel.add_collection(bars)
    panel.autoscale_view()


def stacked_bars(
    panel: Axes, years: pd.Series, tonnes: pd.DataFrame, colours: Iterable[str] = COLOURS
) -> None:
    factor, unit = scaled_unit(tonnes.sum(axis=1))
    below = np.zeros(len(tonnes))
    for (name, column), colour in zip((tonnes * factor).items(), cycle(colours)):
        yearly_bars(panel, years, column, colour, below=below, label=name)
        below = below + column.to_numpy()
    panel.set_ylim(0, 1.05 * below.max() or 1)
    label(panel, "Year", f"Wet weight ({unit} per year)")


def catch_bars(panel: Axes, annual: pd.DataFrame) -> None:
    factor, unit = scaled_unit(annual["catch"])
    yearly_bars(panel, annual["year"], annual["catch"] * factor, RED)
    panel.set_ylim(bottom=0)
    label(panel, "Year", f"Catch ({unit} per year)")


def over_time(series: pd.DataFrame, annual: pd.DataFrame) -> tuple[Floats, pd.DataFrame]:
    """Return the times [y] and the table to draw stocks from: each step, or a long run's years."""
    if len(annual) > MOST_YEARS_IN_DETAIL:
        return annual["year"].to_numpy() + 0.5, annual
    return decimal_years(series["date"]), series


def steps_and_years(panel: Axes, series: pd.DataFrame, annual: pd.DataFrame, column: str) -> None:
    """Draw a column's yearly means, over its value in each step unless the run is long."""
    time, shown = over_time(series, annual)
    if shown is series:
        panel.plot(time, series[column], color=SKY, linewidth=0.6, label="each step")
    line = ".-" if shown is series else "-"
    panel.plot(annual["year"] + 0.5, annual[column], line, color=BLUE, label="yearly mean")


def stacked_biomass(panel: Axes, time: ArrayLike, table: pd.DataFrame) -> None:
    factor, unit = scaled_unit(table["biomass"])
    stages = table[["adult_biomass", "juvenile_biomass"]].to_numpy().T * factor
    panel.stackplot(time, stages, labels=["adults", "juveniles"], linewidth=0)
    label(panel, "Year", f"Wet weight ({unit})")


def decimal_years(dates: pd.Series) -> Floats:
    return (dates.dt.year + (dates.dt.day_of_year - 1) / (365 + dates.dt.is_leap_year)).to_numpy()


def words(name: str) -> str:
    """Return a column's name as a title. A stock's name before a slash stays as it was typed."""
    stock, _, column = name.rpartition("/")
    title = re.sub(r"\bssb\b", "SSB", column.replace("_", " "))
    return f"{stock}: {title}" if stock else title[:1].upper() + title[1:]


def scaled_unit(values: ArrayLike, unit: str = "t") -> tuple[float, str]:
    """Return the factor and the unit that show these values with few digits."""
    largest = np.nanmax(np.asarray(values, float), initial=0)
    for least, size, name in UNIT_LADDERS.get(unit, ()):
        if largest >= least:
            return 1 / size, name
    return (1e6, "g") if unit == "t" and largest > 0 else (1.0, unit)
