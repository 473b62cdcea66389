"""A grid of rules as a heat map of catch, with the line beyond which the risk is over 5 %."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from spelagent.plots import style
from spelagent.studies.evaluation.performance import ACCEPTED_RISK

LEAST_RULES = 4
MOST_LABELLED_CELLS, MOST_TICKS = 80, 10


def grid_in(last: pd.DataFrame, rules: dict[str, dict]) -> pd.DataFrame:
    """Return the rows of the largest family of rules that differ only in their F and trigger."""
    families: dict[str, dict[tuple, str]] = {}
    for name, keys in rules.items():
        others = repr(sorted((k, v) for k, v in keys.items() if k not in ("f", "trigger")))
        if "f" in keys:
            families.setdefault(others, {}).setdefault((keys["f"], keys.get("trigger") or 0), name)
    cells = max(families.values(), key=len, default={})
    rates, triggers = (len({cell[k] for cell in cells}) for k in (0, 1))
    is_grid = len(cells) >= max(LEAST_RULES, rates * triggers / 2) and "f" in last
    return last[last["rule"].isin(cells.values() if is_grid else ())].fillna({"trigger": 0})


def draw(panel: Axes, rows: pd.DataFrame, whole_grid: pd.DataFrame) -> None:
    """`rows` are those of one future. All futures of the `whole_grid` share their colours."""
    catch, risk = (rows.pivot(index="trigger", columns="f", values=n) for n in ("catch", "risk3"))
    factor, unit = style.scaled_unit(whole_grid["catch"])
    low, high = factor * whole_grid["catch"].agg(["min", "max"])
    cells = panel.pcolormesh(
        factor * catch, cmap="YlGnBu", vmin=low, vmax=high, edgecolors="white", linewidth=0.3
    )
    bar = panel.figure.colorbar(cells, ax=panel, pad=0.02)
    bar.ax.tick_params(labelsize=8)
    bar.set_label(f"Catch ({unit} per year)", fontsize=9)
    for (row, column), share in np.ndenumerate(risk if risk.size <= MOST_LABELLED_CELLS else []):
        is_dark = factor * catch.iloc[row, column] > low + 0.55 * (high - low)
        text = "" if np.isnan(share) else f"{100 * share:.{int(share < 0.0995)}f}"
        colour = "white" if is_dark else "black"
        panel.text(column + 0.5, row + 0.5, text, color=colour, size=7, ha="center", va="center")
    _draw_limit(panel, (risk <= ACCEPTED_RISK).to_numpy())
    scale, of_trigger = style.scaled_unit(catch.index)
    for axis, values in ((panel.xaxis, catch.columns), (panel.yaxis, scale * catch.index)):
        step = -(-len(values) // MOST_TICKS)
        axis.set_ticks(np.arange(len(values))[::step] + 0.5, [f"{x:.4g}" for x in values[::step]])
    panel.grid(False)
    style.label(panel, "F (per year). Each cell has its risk in %.", f"Trigger ({of_trigger})")


def _draw_limit(panel: Axes, is_safe: np.ndarray) -> None:
    """It runs along the edges between safe cells and the others."""
    if is_safe.all() or not is_safe.any():
        return
    rows, columns = np.nonzero(np.diff(is_safe, axis=1))
    panel.vlines(columns + 1, rows, rows + 1, color=style.RED, linewidth=2.2, capstyle="projecting")
    rows, columns = np.nonzero(np.diff(is_safe, axis=0))
    panel.hlines(rows + 1, columns, columns + 1, color=style.RED, linewidth=2.2, label="5 % risk")
