"""The overview of a pelagic run."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.plots.style import BLUE, GREEN, GREY, ORANGE, RED, SKY
from spelagent.result import Result
from spelagent.simulation.headlines import last_years, period_of
from spelagent.simulation.scenario import config_of

CAUSES = {"natural": BLUE, "fished": RED, "starved": ORANGE, "removed": GREY}


def overview(result: Result) -> Figure:
    ages = config_of(result.scenario).ages
    titles = ["Biomass", "Feeding level", "Catch", "Deaths", "Length at age", "Condition"]
    if ages.by_year_class:
        leading = list(ages.headline_columns().values())[:3]
        titles = [*leading, "Catch", *(title for title in titles if title != "Catch")]
        titles.insert(-1, "Stock weight at age")
    figure, axes = style.panels(titles, heading=result.scenario["title"])
    panels = dict(zip(titles, axes, strict=True))
    biomass, feeding, deaths = panels["Biomass"], panels["Feeding level"], panels["Deaths"]
    length, condition = panels["Length at age"], panels["Condition"]
    series, annual = result.series, result.annual
    time, shown = style.over_time(series, annual)
    recent = last_years(annual)["year"]

    if ages.by_year_class:
        _assessment(axes, annual)
        weight = panels["Stock weight at age"]
        _at_age(weight, result.at_age, "stock_weight", recent, "Mean weight (g)")
    style.stacked_biomass(biomass, time, shown)

    style.steps_and_years(feeding, series, annual, "f")
    feeding.set_ylim(0, 1.03)
    style.label(feeding, "Year", "Feeding level (–)")

    style.catch_bars(panels["Catch"], annual)
    _deaths_by_cause(deaths, annual)
    _at_age(length, result.at_age, "length", recent, "Mean length (cm)")

    for stage in ("adult", "juvenile"):
        condition.plot(time, shown[f"{stage}_condition"], linewidth=0.7, label=f"{stage}s")
    style.label(condition, "Year", "Fulton's K (100·W/L³; g, cm)")

    for panel in axes:
        if panel.get_xlabel() == "Year":
            panel.set_xlim(annual["year"].iloc[0], annual["year"].iloc[-1] + 1)
        style.legend(panel)
    return figure


def _assessment(axes: list[Axes], annual: pd.DataFrame) -> None:
    ssb, fbar, recruitment = axes[:3]
    middle = annual["year"] + 0.5
    factor, unit = style.scaled_unit(annual["ssb"])
    ssb.plot(middle, annual["ssb"] * factor, ".-", color=BLUE)
    style.label(ssb, "Year", f"Spawning stock ({unit})")

    is_whole = annual["days"] == annual["days"].max()  # a part of a year has a part of its F
    fbar.plot(middle, annual["fbar"].where(is_whole), ".-", color=RED)
    style.label(fbar, "Year", "Fishing mortality (per year)")

    factor, unit = style.scaled_unit(annual["recruitment"], "fish")
    style.yearly_bars(recruitment, annual["year"], annual["recruitment"].fillna(0) * factor, SKY)
    expected = annual["recruitment_expected"].where(annual["recruitment_eggs"].notna())
    if expected.notna().any():
        recruitment.plot(middle, expected * factor, color=BLUE, label="the curve")
    style.label(recruitment, "Year", f"Recruits ({unit})")
    for panel in (ssb, fbar, recruitment):
        style.start_at_zero(panel)


def _deaths_by_cause(panel: Axes, annual: pd.DataFrame) -> None:
    """In weight, since by number the natural deaths of larvae would hide all others."""
    has_extra = "deaths_extra" in annual and annual["deaths_extra"].any()
    colours = CAUSES | {"extra": GREEN} if has_extra else CAUSES
    tonnes = {
        cause: annual[f"juvenile_deaths_{cause}_biomass"] + annual[f"adult_deaths_{cause}_biomass"]
        for cause in colours
    }
    style.stacked_bars(panel, annual["year"], pd.DataFrame(tonnes), colours.values())


def _at_age(panel: Axes, at_age: pd.DataFrame, column: str, years: pd.Series, label: str) -> None:
    every_year = at_age.groupby("age")[column]
    ages = list(every_year.groups)
    panel.fill_between(
        ages, every_year.min(), every_year.max(), color=SKY, alpha=0.35, linewidth=0,
        label="all years",
    )  # fmt: skip
    recent = at_age[at_age["year"].isin(years)].groupby("age")[column].mean()
    panel.plot(ages, recent, "o-", color=BLUE, markersize=4, label=period_of(years))
    style.start_at_zero(panel)
    style.label(panel, "Age class (years)", label)
    style.tick_ages(panel, ages)
