"""An evaluation's scan: the catch and the risk at each constant F, with a curve for each future."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from spelagent.plots import style
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.verdict import catch_in_scan
from spelagent.studies.study import Study

F_AXIS = "Fbar that the advice aims at (per year)"
LINES = ("-", "--", ":")  # which tell neighbouring shades apart


def draw_catch(study: Study, markers: dict[str, str], panel: Axes) -> None:
    factor, unit = style.scaled_unit(study.scan["catch"])
    _draw_curves(study, "catch", factor, markers, panel)
    points = study.reference_points
    if len(peaks := points.dropna(subset="f_msy")):
        panel.plot(peaks["f_msy"], factor * peaks["msy"], "k|", markersize=14, label="F_MSY")
    # Release 0.2.0 saved no safe F.
    if "f_advised" in points and len(safe := points.dropna(subset="f_advised")):
        rates = safe.set_index("future")["f_advised"]
        catches = [factor * catch_in_scan(study.scan, str(name), f) for name, f in rates.items()]
        panel.plot(rates, catches, "*", color=style.GREEN, markersize=10, label="safe F")
    panel.set_ylim(0, 1.15 * factor * study.scan["catch"].max() or 1)
    style.label(panel, F_AXIS, f"{unit} per year")


def draw_risk(study: Study, markers: dict[str, str], panel: Axes) -> None:
    _draw_curves(study, "risk3", 100, markers, panel)
    style.mark_level(panel, "5 %", 100 * ACCEPTED_RISK)
    panel.set_ylim(0, 105 * max(2 * ACCEPTED_RISK, study.scan["risk3"].max()))
    style.label(panel, F_AXIS, "SSB below Blim, worst year (%)")


def _draw_curves(
    study: Study, column: str, factor: float, markers: dict[str, str], panel: Axes
) -> None:
    """A few futures have the `markers` of the other panels, and more have colours."""
    curves = study.scan.groupby("future", sort=False)
    shades = colormaps["plasma"](np.linspace(0, 0.85, len(curves)))
    for place, (future, rows) in enumerate(curves):
        look: dict[str, Any] = {"color": shades[place], "linestyle": LINES[place % len(LINES)]}
        if markers:
            look = {"color": style.GREY, "marker": markers[str(future)], "markersize": 3.5}
        name = future if len(curves) > 1 else None
        panel.plot(rows["f"], factor * rows[column], linewidth=1.2, label=name, **look)
