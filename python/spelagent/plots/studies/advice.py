"""The figure of advice: long-term catch and risk against F, and the stock beside its points."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.plots.studies.ensemble import LINE_COLOURS, line_colour
from spelagent.plots.studies.scan_of_f import F_AXIS
from spelagent.studies.advice.catch_options import MSY_APPROACH
from spelagent.studies.advice.notes import advised_row
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.projection.futures import FIXED
from spelagent.studies.study import Study

TITLES = ["Long-term catch", "Long-term risk, with the trigger", "Spawning stock", "Fishing"]
HIGHEST_RISK = 30  # [%] that is shown
INK = "0.15"


def overview(study: Study) -> Figure:
    figure, axes = style.panels(TITLES, heading=study.scenario["title"], height=2.7)
    points, futures = study.reference_points, study.futures["future"].tolist()
    factor, unit = style.scaled_unit(study.curves["catch"])
    for row in points.itertuples():
        look: dict[str, Any] = {"linestyle": "--" if row.growth == FIXED else "-"}
        place = futures.index(row.future) if futures[1:] else int(row.growth == FIXED)
        look["color"] = _colour(place, len(futures))
        own = study.curves[
            (study.curves["future"] == row.future) & (study.curves["growth"] == row.growth)
        ]
        _draw_catch(axes[0], own[own["trigger"] == 0], row, factor, look, len(futures) == 1)
        _draw_risk(axes[1], own[own["trigger"] > 0], row, look)
        if len(futures) == 1:
            axes[0].plot([], [], label=f"{row.growth} growth", **look)
    for place, future in enumerate(futures if futures[1:] else ()):
        axes[0].plot([], [], color=_colour(place, len(futures)), label=future)
    for growth in points["growth"].unique() if futures[1:] else ():
        dashes = "--" if growth == FIXED else "-"
        axes[0].plot([], [], dashes, color=style.GREY, label=f"{growth} growth")
    axes[0].plot([], [], "o", color=style.GREY, markersize=4, label="F_MSY")
    axes[1].plot([], [], "s", color=style.GREY, markersize=4, label="F_p05")
    axes[1].axhline(100 * ACCEPTED_RISK, color=INK, linestyle=":", linewidth=0.9)
    axes[1].set_ylim(0, max(HIGHEST_RISK, 120 * study.curves.query("f == 0")["risk"].max()))
    style.start_at_zero(axes[0])
    for panel, name in zip(axes, (f"Median ({unit} per year)", "SSB below Blim (%)"), strict=False):
        panel.set_xlim(0, study.curves["f"].max())
        style.label(panel, F_AXIS, name)
    _draw_stock(axes[2], axes[3], study)
    style.legend_below(figure, axes)
    return figure


def _colour(place: int, futures: int) -> Any:
    """Futures have no order, so up to ten get colours that differ in hue."""
    if len(LINE_COLOURS) < futures <= 10:
        return colormaps["tab10"](place)
    return line_colour(place, max(futures, 2))


def _draw_catch(
    panel: Axes, curve: pd.DataFrame, row: Any, factor: float, look: dict[str, Any], has_range: bool
) -> None:
    panel.plot(curve["f"], factor * curve["catch"], linewidth=1.3, **look)
    panel.plot(row.f_msy, factor * row.msy, "o", color=look["color"], markersize=4)
    if has_range and row.f_msy_lower > 0:
        f = np.linspace(row.f_msy_lower, np.fmin(row.f_msy_upper, curve["f"].max()))
        catch = factor * np.interp(f, curve["f"], curve["catch"])
        panel.plot(f, catch, color=look["color"], linewidth=6, alpha=0.25, solid_capstyle="butt")
        panel.plot([], [], color=style.GREY, linewidth=6, alpha=0.3, label="range of F_MSY")


def _draw_risk(panel: Axes, curve: pd.DataFrame, row: Any, look: dict[str, Any]) -> None:
    panel.plot(curve["f"], 100 * curve["risk"], linewidth=1.3, **look)
    panel.plot(row.f_p05, 100 * ACCEPTED_RISK, "s", color=look["color"], markersize=4)


def _draw_stock(of_ssb: Axes, of_f: Axes, study: Study) -> None:
    history, between = study.history, study.intermediate_year.iloc[0]
    lead, advised = advised_row(study), study.catch_options.set_index("basis").loc[MSY_APPROACH]
    factor, unit = style.scaled_unit(history["ssb"])
    in_advice_year = advised["ssb"] / (1 + advised["ssb_change"])
    ahead = {
        "ssb": [between["ssb"], in_advice_year, advised["ssb"]],
        "fbar": [between["fbar"], advised["fbar"]],
    }
    levels = {
        "ssb": {"Blim": study.arguments["blim"], "Btrigger": lead["btrigger"]},
        "fbar": {"Advised": lead["f_advised"]},
    }
    for panel, name, scale in ((of_ssb, "ssb", factor), (of_f, "fbar", 1)):
        panel.plot(
            history["year"], scale * history[name], color=INK, linewidth=1.2, label="assessed"
        )
        values = scale * np.array([history[name].iloc[-1], *ahead[name]])
        years = history["year"].iloc[-1] + np.arange(len(values))
        panel.plot(
            years, values, ".-", color=style.GREEN, markevery=slice(1, None), label="forecast"
        )
        for text, level in levels[name].items():
            if np.isfinite(level):
                style.mark_level(panel, text, scale * level, is_under=text == "Blim")
        style.start_at_zero(panel)
    style.label(of_ssb, "Year", f"SSB ({unit})")
    style.label(of_f, "Year", "Fbar (per year)")
