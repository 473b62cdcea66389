"""The Northeast Atlantic as a backdrop, in the grid's own coordinates."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import imread

from spelagent.models.mackerel.grid import COLUMNS, DATA, ROWS, project

WHOLE_GRID = (-0.5, COLUMNS - 0.5, -0.5, ROWS - 0.5)
LEFT, RIGHT, BOTTOM, TOP = 12.0, 72.0, -0.5, 60.0  # the part that is shown [cells]
LAND, COAST, SEA, GRATICULE = "#E3DFD5", "#8C887E", "#F6F9FC", "#B4BCC4"


def draw_backdrop(panel: Axes) -> None:
    """Draw land and a labelled graticule. Data with a zorder below 2 lies under the land."""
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
