"""The growth of one fish."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.plots import style

if TYPE_CHECKING:
    from spelagent.models.life_cycle.history import LifeHistory

_MARKS = {"metamorphosis": ("s", style.GREEN), "puberty": ("o", style.ORANGE)}


def overview(history: "LifeHistory") -> Figure:
    """Return length and weight against age, with the changes of stage marked."""
    heading = f"{history.name}: one fish at {history.temperature:g} °C, feeding level {history.f:g}"
    figure, axes = style.panels(["Length", "Weight"], heading=heading, height=3.2)
    growth, stages = history.growth, history.stages.set_index("stage").dropna()
    if history.s_M == 1:
        stages = stages.drop("metamorphosis")
    labels = {"length": "Length (cm)", "weight": "Wet weight without gonads (g)"}
    for panel, (column, label) in zip(axes, labels.items(), strict=True):
        panel.plot(growth["age"] / DAYS_PER_YEAR, growth[column], color=style.BLUE)
        for stage, (marker, colour) in _MARKS.items():
            if stage in stages.index:
                age, size = stages["age"][stage], stages[column][stage]
                panel.plot(
                    age / DAYS_PER_YEAR, size, marker, color=colour, label=stage, clip_on=False
                )
        ultimate = stages[column].iloc[-1]
        panel.axhline(ultimate, color=style.GREY, linestyle=":", linewidth=1, label="ultimate")
        panel.set_xlim(left=0)
        panel.set_ylim(0, 1.05 * ultimate)
        style.label(panel, "Age (years)", label)
        style.legend(panel)
    return figure
