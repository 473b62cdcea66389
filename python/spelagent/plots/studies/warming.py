"""Two panels of a fit's figure: recruits and weights against temperature."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from spelagent.base.arrays import Floats
from spelagent.models.pelagic.temperature_response import TemperatureResponse
from spelagent.plots import style
from spelagent.studies.projection.recruitment import usable_recruits
from spelagent.studies.stock_fit.curves import recruits_on
from spelagent.studies.stock_fit.warming import INTERVAL
from spelagent.studies.study import Study

TITLES = ["Recruits and temperature", "Weight and temperature"]
BEYOND = 1.0  # [°C] that is drawn on either side of what was seen


def draw_recruits(panel: Axes, study: Study, response: TemperatureResponse) -> None:
    years, recruits, eggs = (
        study.recruits[name].to_numpy() for name in ("year", "recruits", "eggs")
    )
    recruits = usable_recruits(years, recruits, study.arguments.get("recruitment_years"))
    ratios = recruits / recruits_on(study.recruitment_curves, eggs)[0]
    to_median = np.exp(study.recruitment_curves["sigma"].iloc[0] ** 2 / 2)
    _draw_effect(panel, response, study.recruitment_draws["per_degree"])
    panel.plot(study.recruits["temperature"], to_median * ratios, "o", color="black", ms=2.5)
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 300 else (1,)))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    panel.yaxis.set_minor_formatter(NullFormatter())
    style.label(panel, "Mean of their year of age 0 (°C)", "Recruits ÷ the curve's median")


def draw_weights(panel: Axes, study: Study, response: TemperatureResponse) -> None:
    """A weight tells of the years that the fish has lived, so their mean stands for its warmth."""
    spawners = study.weight_factors.query("output == 'stock_weight'")
    years = max(round(spawners["share"] @ spawners["age"]), 1)
    lived = study.residuals["temperature"].rolling(years, min_periods=1).mean()
    _draw_effect(panel, response, study.growth_draws["weight"])
    panel.plot(lived, np.exp(study.residuals["weight_less_drift"]), "o", color="black", ms=2.5)
    span = f"the last {years} years" if years > 1 else "the year"
    style.label(panel, f"Mean of {span} (°C)", "Weight ÷ the usual, less drift")


def _draw_effect(panel: Axes, response: TemperatureResponse, draws: pd.Series) -> None:
    temperatures = np.linspace(response.lowest - BEYOND, response.highest + BEYOND, 121)

    def line(effect: float) -> Floats:
        return response.factor(effect, temperatures)

    low, high = map(line, np.percentile(draws, INTERVAL))
    panel.fill_between(
        temperatures, low, high, color=style.SKY, alpha=0.25, lw=0, label="90 % band"
    )
    panel.plot(temperatures, line(draws.mean()), color=style.BLUE, linewidth=1.2)
    for beyond in ((temperatures[0], response.lowest), (response.highest, temperatures[-1])):
        panel.axvspan(*beyond, color="0.95", zorder=0, label="Gains stop")
    panel.margins(x=0)
    style.legend(panel)
