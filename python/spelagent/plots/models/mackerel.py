"""The overview of a mackerel run, with its map of the Northeast Atlantic."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import imread

from spelagent.models.mackerel import assessment
from spelagent.models.mackerel.definition import stand_in_note
from spelagent.models.mackerel.grid import COLUMNS, DATA, ROWS, project
from spelagent.plots import style
from spelagent.result import Result
from spelagent.simulation.headlines import SUMMARY_YEARS, period_of
from spelagent.simulation.recording.maps import Maps
from spelagent.simulation.scenario import config_of

DENSITY_RANGE = 300  # the densest cell over the sparsest that gets a colour of its own
WHOLE_GRID = (-0.5, COLUMNS - 0.5, -0.5, ROWS - 0.5)
LEFT, RIGHT, BOTTOM, TOP = 12.0, 72.0, -0.5, 60.0  # the part that is shown [cells]
LAND, COAST, SEA, GRATICULE = "#E3DFD5", "#8C887E", "#F6F9FC", "#B4BCC4"


def overview(result: Result) -> Figure:
    config, annual = config_of(result.scenario), result.annual
    heading = "\n".join(filter(None, [config.title, stand_in_note(config)]))
    titles = ["Adults in July and August", "Spawning biomass", "Weight on 1 May", "Catch"]
    figure, (density, ssb, weight, catch) = style.panels(titles, heading=heading, height=3.0)
    layout = figure.add_gridspec(3, 2, width_ratios=(1.25, 1))
    for panel, place in zip(
        figure.axes, (layout[:, 0], *(layout[i, 1] for i in range(3))), strict=True
    ):
        panel.set_subplotspec(place)
    figure.set_size_inches(11, 7)

    _summer_density(density, result._maps)
    _spawning_biomass(ssb, annual, config.parameters.western_share)
    _weight_at_age(weight, result.at_age)
    factor, unit = style.scaled_unit(annual["catch"])
    catch.bar(annual["year"], annual["catch"] * factor, color=style.RED)
    catch.set_ylim(bottom=0)

    first, last = annual["year"].iloc[[0, -1]]
    for panel in (ssb, catch):
        panel.set_xlim(first - 1, last + 1)
    if forced := len(config.initial.recruits):
        ssb.axvspan(
            first - 1, first + forced - 0.5, color="0.94", zorder=0, label="forced recruits"
        )
    style.label(ssb, "Year", ssb.get_ylabel())
    style.label(catch, "Year", f"Catch ({unit} per year)")
    style.legend(ssb)
    style.legend(weight)
    return figure


def _summer_density(panel: Axes, maps: Maps | None) -> None:
    draw_backdrop(panel)
    if maps is None:
        return
    density = maps["summer_density"][-SUMMARY_YEARS:].mean(axis=0)
    highest = np.nanmax(density) or 1.0
    image = panel.imshow(
        np.ma.masked_where(~(density > 0), density),
        cmap="YlGnBu",
        norm=LogNorm(highest / DENSITY_RANGE, highest),
        origin="lower",
        extent=WHOLE_GRID,
        interpolation="nearest",
        zorder=1,
    )
    bar = panel.figure.colorbar(
        image,
        ax=panel,
        location="bottom",
        extend="min",
        shrink=0.7,
        aspect=35,
        pad=0.02,
        format="%g",
    )
    period = period_of(pd.Series(maps["year"][-SUMMARY_YEARS:]))
    bar.set_label(f"Mean density, {period} (t/km²)", fontsize=9)
    bar.ax.tick_params(labelsize=8)


def _spawning_biomass(panel: Axes, annual: pd.DataFrame, share: float) -> None:
    target = pd.Series(assessment.TARGET_SSB, assessment.TARGET_YEARS)
    target = target[target.index.isin(annual["year"])] * (share / assessment.TARGET_SHARE)
    factor, unit = style.scaled_unit([*annual["ssb"], *target])
    panel.plot(annual["year"], annual["ssb"] * factor, ".-", markersize=3, label="model")
    if len(target):
        panel.plot(target * factor, "o", color=style.RED, markersize=4, label="assessed")
    style.start_at_zero(panel)
    panel.set_ylabel(f"SSB ({unit})")


def _weight_at_age(panel: Axes, at_age: pd.DataFrame) -> None:
    """Over the years of the assessed weights if the run has any, or else over all."""
    at_age = at_age[at_age["age"] > 0]
    compared = at_age[at_age["year"].isin(assessment.TARGET_YEARS)]
    shown = compared if len(compared) else at_age
    weights = shown.groupby("age")["weight"]
    ages = np.unique(shown["age"])
    panel.fill_between(ages, weights.min(), weights.max(), color=style.SKY, alpha=0.35, linewidth=0)
    period = f", {period_of(shown['year'])}" if len(shown) else ""
    panel.plot(ages, weights.mean(), color=style.BLUE, label=f"model{period}")
    panel.plot(
        assessment.TARGET_AGES, assessment.TARGET_WEIGHTS, "o", color=style.RED, markersize=4,
        label="assessed, 2005–2016",
    )  # fmt: skip
    style.start_at_zero(panel)
    style.label(panel, "Age (years)", "Mean weight (g)")


def draw_backdrop(panel: Axes) -> None:
    """Draw land and a graticule, in the grid's coordinates. Land covers any zorder below 2."""
    land = imread(DATA / "land.png")
    placing: dict[str, Any] = {"origin": "upper", "extent": WHOLE_GRID, "zorder": 2}
    panel.contourf(land, [0.5, 2], colors=[LAND], **placing)
    panel.contour(land, [0.5], colors=[COAST], linewidths=0.35, **placing)
    panel.set(aspect="equal", facecolor=SEA)
    panel.grid(visible=False)
    panel.spines[:].set(visible=True, color=COAST)

    # Each line is labelled where it crosses the left or the bottom edge.
    parallels, meridians = {}, {}
    for north in range(45, 85, 5):
        x, y = project(north, np.linspace(-100, 75, 350))
        panel.plot(x, y, color=GRATICULE, linewidth=0.4, zorder=3)
        parallels[f"{north}°N"] = np.interp(LEFT, x, y, left=np.inf)
    for east in range(-70, 60, 10):
        x, y = project(np.linspace(35, 80, 90), east)
        panel.plot(x, y, color=GRATICULE, linewidth=0.4, zorder=3)
        name = f"{abs(east)}°{'W' if east < 0 else 'E' if east else ''}"
        meridians[name] = np.interp(BOTTOM, y, x, left=np.inf)
    for axis, ticks, low, high in (
        (panel.xaxis, meridians, LEFT, RIGHT),
        (panel.yaxis, parallels, BOTTOM, TOP),
    ):
        shown = {name: at for name, at in ticks.items() if low <= at <= high}
        axis.set_ticks(list(shown.values()), list(shown))
    panel.tick_params(labelsize=8, length=2, color=COAST)
    panel.set(xlim=(LEFT, RIGHT), ylim=(BOTTOM, TOP))
