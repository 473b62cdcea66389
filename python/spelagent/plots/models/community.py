"""The overview of a community: a colour for each stock."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spelagent.plots import style
from spelagent.result import Result
from spelagent.simulation.headlines import last_years, period_of
from spelagent.simulation.scenario import config_of

ASSESSED = {"ssb": "SSB", "fbar": "Fbar", "recruitment": "Recruitment"}


def overview(result: Result) -> Figure:
    config, series, annual = config_of(result.scenario), result.series, result.annual
    recent = last_years(annual)["year"]
    titles = [
        "Biomass",
        f"Feeding level, at a diet overlap of {config.diet_overlap:g}",
        "Catch",
        "Share of the biomass",
        f"Length at age, {period_of(recent)}",
        "Condition of adults",
    ]
    is_assessed = any(stock.ages.by_year_class for stock in config.stocks.values())
    if is_assessed:
        titles = [*ASSESSED.values(), *titles]
    figure, axes = style.panels(titles, heading=config.title)
    biomass, feeding, catch, share, length, condition = axes[-6:]
    to_biomass, biomass_unit = style.scaled_unit(series["biomass"])
    to_catch, catch_unit = style.scaled_unit(annual["catch"])
    at_age = result.at_age[result.at_age["year"].isin(recent)]
    total = annual.groupby("year")["biomass"].transform("sum")

    for name in config.stocks:
        days, years = (table[table["species"] == name] for table in (series, annual))
        time, days = style.over_time(days, years)
        middle = years["year"] + 0.5
        biomass.plot(time, days["biomass"] * to_biomass, linewidth=1, label=name)
        feeding.plot(middle, years["f"], ".-")
        catch.plot(middle, years["catch"] * to_catch, ".-")
        share.plot(middle, 100 * years["biomass"] / total[years.index], ".-")
        lengths = at_age[at_age["species"] == name].groupby("age")["length"].mean()
        length.plot(lengths.index, lengths, "o-", markersize=4)
        condition.plot(time, days["adult_condition"], linewidth=0.7)

    for panel, unit in (
        (biomass, f"Wet weight ({biomass_unit})"),
        (feeding, "Mean feeding level (–)"),
        (catch, f"Catch ({catch_unit} per year)"),
        (share, "Share (%)"),
        (condition, "Fulton's K (100·W/L³; g, cm)"),
    ):
        panel.set_xlim(annual["year"].iloc[0], annual["year"].iloc[-1] + 1)
        style.label(panel, "Year", unit)
    for panel in (biomass, catch, length):
        panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    feeding.set_ylim(0, 1.03)
    share.set_ylim(0, 103)
    style.label(length, "Age class (years)", "Mean length (cm)")
    style.tick_ages(length, range(at_age["age"].min(), at_age["age"].max() + 1))
    if is_assessed:
        _assessment(axes, result, list(config.stocks))
    style.legend_below(figure, [biomass])
    return figure


def _assessment(axes: list[Axes], result: Result, stocks: list[str]) -> None:
    annual = result.annual.copy()
    is_whole = annual["days"] == annual["days"].max()  # a part of a year has a part of its F
    annual["fbar"] = annual["fbar"].where(is_whole)
    for panel, (column, title) in zip(axes, ASSESSED.items(), strict=False):
        factor, unit = style.scaled_unit(annual[column], result.units["annual"][column])
        for name in stocks:
            years = annual[annual["species"] == name]
            panel.plot(years["year"] + 0.5, years[column] * factor, ".-")
        panel.set_xlim(annual["year"].iloc[0], annual["year"].iloc[-1] + 1)
        style.start_at_zero(panel)
        style.label(panel, "Year", f"{title} ({unit})")
