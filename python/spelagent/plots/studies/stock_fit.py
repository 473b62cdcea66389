"""The figure of a stock fit: the assessment beside the model, recruitment, and the forecasts."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from spelagent.plots import style
from spelagent.plots.studies import warming
from spelagent.simulation.scenario import config_of
from spelagent.studies.projection.recruitment import usable_recruits
from spelagent.studies.stock_fit.curves import recruits_on
from spelagent.studies.stock_fit.recruitment_notes import CURVE_NAMES
from spelagent.studies.stock_fit.verdict import USUAL_FACTORS
from spelagent.studies.study import Study

MOST_AGES_SHOWN = 5
YEARS_BEFORE_FORECASTS = 4


def overview(study: Study) -> Figure:
    fit = dict(list(study.fit.groupby("output")))
    kind = "stock" if fit["stock_weight"]["observed"].notna().any() else "catch"
    titles = ["Spawning stock biomass", "Catch", f"Weight in the {kind}, by age", "Weight factors"]
    titles += ["Recruitment", *(["Forecasts of SSB"] if len(study.forecasts) else [])]
    bands = study.tables.get("bands", ())
    titles += ["Blind projections: 90 % bands", "What the model leaves out"] if len(bands) else []
    response = config_of(study.scenario).temperature_response
    titles += warming.TITLES if response else []
    figure, axes = style.panels(titles, heading=study.scenario["title"], height=2.7)
    _draw_tonnes(axes[0], fit["ssb"], "SSB")
    _draw_tonnes(axes[1], fit["catch"], "Catch")
    _draw_weights(axes[2], fit[f"{kind}_weight"])
    _draw_factors(axes[3], study.weight_factors)
    _draw_recruitment(axes[4], study)
    if len(study.forecasts):
        _draw_forecasts(axes[5], fit["ssb"], study.forecasts.query("output == 'ssb'"))
    if len(bands):
        _draw_bands(axes[6], fit["ssb"], study.bands)
        _draw_residuals(axes[7], study.residuals)
    if response:
        warming.draw_recruits(axes[-2], study, response)
        warming.draw_weights(axes[-1], study, response)
    style.legend_below(figure, axes[:1])
    return figure


def _draw_tonnes(panel: Axes, rows: pd.DataFrame, name: str) -> None:
    factor, unit = style.scaled_unit(rows["observed"])
    year, shown = rows["year"], rows[["observed", "best", "constant_weights"]] * factor
    panel.plot(year, shown["observed"], "o", color="black", ms=2.5, label="Assessment")
    panel.plot(year, shown["best"], color=style.BLUE, label="Model")
    panel.plot(
        year, shown["constant_weights"], "--", color=style.GREY, lw=1, label="Constant weights"
    )
    style.start_at_zero(panel)
    style.label(panel, "Year", f"{name} ({unit})")


def _draw_weights(panel: Axes, rows: pd.DataFrame) -> None:
    ages = np.unique(rows["age"].to_numpy(int))
    # Young ages lie furthest apart.
    shown = ages[np.unique(np.geomspace(1, len(ages), MOST_AGES_SHOWN).round().astype(int)) - 1]
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(shown)))
    for age, colour in zip(shown, colours, strict=True):
        own = rows[rows["age"] == age]
        panel.plot(own["year"], own["observed"], "o", color=colour, ms=2)
        name = f"{age}+" if age == ages[-1] else str(age)
        panel.plot(own["year"], own["best"], color=colour, lw=1.2, label=name)
    style.start_at_zero(panel)
    style.label(panel, "Year", "Weight (g)")
    style.legend(panel, MOST_AGES_SHOWN)


def _draw_factors(panel: Axes, factors: pd.DataFrame) -> None:
    panel.axhspan(*USUAL_FACTORS, color="0.94", zorder=0)
    panel.axhline(1, color="black", linewidth=0.6)
    kinds = factors.groupby("output", sort=False)
    for (kind, rows), colour in zip(kinds, (style.GREEN, style.RED), strict=True):
        name = str(kind).removesuffix("_weight").capitalize()
        panel.plot(rows["age"], rows["factor"], "o-", color=colour, ms=3, lw=1, label=name)
    reach = 1.1 * max(2, np.exp(np.abs(np.log(factors["factor"])).max()))
    panel.set(yscale="log", ylim=(min(0.45, factors["factor"].min() / 1.1), reach))
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if reach < 30 else (1,)))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    panel.yaxis.set_minor_formatter(NullFormatter())
    style.label(panel, "Age", "Assessed ÷ modelled weight")
    style.legend(panel)


def _draw_recruitment(panel: Axes, study: Study) -> None:
    pairs = study.recruits
    factor, unit = style.scaled_unit(pairs["recruits"], "fish")
    power = int(np.log10(pairs["eggs"].max()) // 3 * 3)
    eggs = np.linspace(0, 1.1 * pairs["eggs"].max(), 120)
    band = np.quantile(factor * recruits_on(study.recruitment_draws, eggs), (0.025, 0.975), axis=0)
    x, curves = eggs / 10.0**power, study.recruitment_curves
    panel.fill_between(x, *band, color=style.SKY, alpha=0.25, linewidth=0)
    looks = [("-", style.BLUE), ("--", style.GREY), (":", style.GREY)]  # the best comes first
    lines = factor * recruits_on(curves, eggs)
    for form, line, (dashes, colour) in zip(curves["form"], lines, looks, strict=False):
        panel.plot(x, line, dashes, color=colour, lw=1.2, label=CURVE_NAMES[form])
    points = np.array([pairs["eggs"] / 10.0**power, pairs["recruits"] * factor])
    years, chosen = pairs["year"].to_numpy(), study.arguments.get("recruitment_years")
    is_used = np.isfinite(usable_recruits(years, points[1], chosen))
    panel.plot(*points[:, is_used], "o", color="black", ms=2.5)
    if not is_used.all():
        panel.plot(*points[:, ~is_used], "x", color=style.GREY, ms=3, label="Left out")
    panel.set_xlim(0, x[-1])
    style.start_at_zero(panel)
    exponent = str(power).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    style.label(panel, f"Eggs (10{exponent})", f"Recruits ({unit})")
    style.legend(panel)


def _draw_forecasts(panel: Axes, ssb: pd.DataFrame, forecasts: pd.DataFrame) -> None:
    recent = ssb[ssb["year"] >= forecasts["cut_off"].min() - YEARS_BEFORE_FORECASTS]
    factor, unit = style.scaled_unit(recent["observed"])
    looks = {"standard": (style.ORANGE, "Standard"), "best": (style.BLUE, "Model")}
    for cut_off, rows in forecasts.groupby("cut_off"):
        for column, (colour, name) in looks.items():
            tonnes = np.array([rows["no_change"].iloc[0], *rows[column]])
            panel.plot([cut_off, *rows["year"]], tonnes * factor, color=colour, lw=0.9, label=name)
    panel.plot(recent["year"], recent["observed"] * factor, "o", color="black", ms=2.5)
    style.start_at_zero(panel)
    style.label(panel, "Year", f"SSB ({unit})")
    style.legend(panel)


def _draw_bands(panel: Axes, ssb: pd.DataFrame, bands: pd.DataFrame) -> None:
    recent = ssb[ssb["year"] >= bands["cut_off"].min() - YEARS_BEFORE_FORECASTS].set_index("year")
    factor, unit = style.scaled_unit(recent["observed"])
    colours = colormaps["viridis"](np.linspace(0, 0.85, bands["cut_off"].nunique()))
    for (cut_off, rows), colour in zip(bands.groupby("cut_off"), colours, strict=True):
        years, start = [cut_off, *rows["year"]], recent["observed"][cut_off]
        low, median, high = (factor * np.array([start, *rows[f"ssb_{p}"]]) for p in (5, 50, 95))
        panel.fill_between(years, low, high, color=colour, alpha=0.18, linewidth=0)
        panel.plot(years, median, color=colour, lw=1)
    panel.plot(recent["observed"] * factor, "o", color="black", ms=2.5)
    top = max(recent["observed"].max(), bands["ssb_50"].max())
    panel.set_ylim(0, 1.05 * factor * np.clip(bands["ssb_95"].max(), top, 2 * top))
    style.label(panel, "Year", f"SSB ({unit})")


def _draw_residuals(panel: Axes, residuals: pd.DataFrame) -> None:
    panel.axhline(0, color="black", linewidth=0.6)
    for name, colour in {"spawning_weight": style.GREEN, "survival": style.RED}.items():
        change = 100 * np.expm1(residuals[name])
        panel.plot(residuals["year"], change, color=colour, lw=1.2, label=style.words(name))
    style.label(panel, "Year", "Assessed over modelled (%)")
    style.legend(panel)
