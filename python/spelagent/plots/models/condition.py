"""The overview of a run of the condition model."""

from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.result import Result


def overview(result: Result) -> Figure:
    titles = ["Adults", "Feeding level", "Biomass", "Condition of females", "Catch", "Puberty"]
    figure, axes = style.panels(titles, heading=result.scenario["title"])
    stock, feeding, biomass, condition, catch, puberty = axes
    series, annual = result.series, result.annual
    time, shown = style.over_time(series, annual)

    sexes = ["females", "males"]
    stock.stackplot(time, shown[sexes].T, labels=sexes, colors=[style.RED, style.BLUE], lw=0)
    style.label(stock, "Year", "Number of adults")

    style.stacked_biomass(biomass, time, shown)

    for panel, column, meaning in (
        (feeding, "f", "Feeding level (–)"),
        (condition, "female_condition", "Fulton's K (100·W/L³; g, cm)"),
        (puberty, "age_at_puberty", "Mean age at puberty (d)"),
    ):
        style.steps_and_years(panel, series, annual, column)
        style.label(panel, "Year", meaning)
    feeding.set_ylim(0, 1.03)

    style.catch_bars(catch, annual)

    for panel in axes:
        panel.set_xlim(annual["year"].iloc[0], annual["year"].iloc[-1] + 1)
        if panel is not catch:
            style.legend(panel)
    return figure
