"""Project the mackerel stock under warming and three levels of fishing.

The sea either warms evenly at a stated rate, or follows a climate model's NetCDF maps. Both are
set beside the built-in sea, which is the same every year. The model's manual page explains more.
"""

import argparse
import textwrap
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import spelagent as sp

LAST_ASSESSED = 2018
STEPS_PER_YEAR = 73
USUAL_WARMING = 0.3  # [°C a decade] an assumption, not a forecast
FISHING = {"unfished": "F = 0", "msy": "F = 0.23 (MSY)", "lim": "F = 0.46 (limit)"}
COLOURS = ("#009E73", "#0072B2", "#D55E00")
UNCHANGED = "no warming"
MEASURES = {
    "ssb": "Spawning biomass (million t)",
    "catch": "Catch (million t)",
    "weight": "Weight at age 5 in May (g)",
    "latitude": "Adults' mean latitude in August (°N)",
}
LIMITS = [
    "In this model warmth speeds up feeding and growth, and never kills. Larvae outgrow their high "
    "mortality sooner, so the gain from warming may well be too large.",
    "Spawning grounds and migration dates do not move, and F does not respond to the stock.",
    "The runs differ only in their random numbers, so their range is not the uncertainty.",
]


def project(scenario: sp.Scenario, warming: float, replicates: int) -> pd.DataFrame:
    """Return a row per fishing level, replicate and year. `warming` is in °C a decade."""
    first_year = pd.Timestamp(scenario["start"]).year
    last_year = first_year + scenario["years"] - 1
    tables = []
    for replicate in range(replicates):
        history = sp.Model(scenario.replace({"seed": scenario["seed"] + replicate}))
        history.step((LAST_ASSESSED + 1 - first_year) * STEPS_PER_YEAR)
        for level, fishing in FISHING.items():
            model = history.branch({"options.future_fishing": level})
            for year in range(LAST_ASSESSED + 1, last_year + 1):
                if warming:
                    offset = scenario["forcing.temperature.offset"]
                    offset += warming * (year - LAST_ASSESSED) / 10
                    model = model.branch({"forcing.temperature.offset": offset})
                model.step(STEPS_PER_YEAR)
            tables.append(by_year(model.result()).assign(fishing=fishing, replicate=replicate))
    return pd.concat(tables, ignore_index=True)


def by_year(result: sp.Result) -> pd.DataFrame:
    table = result.annual.set_index("year")[["ssb", "catch"]] / 1e6
    table["weight"] = result.at_age.query("age == 5").set_index("year")["weight"]
    august = result.series[result.series["date"].dt.month == 8]
    table["latitude"] = august.groupby(august["date"].dt.year)["adult_latitude"].mean()
    return table.reset_index()


def outlook(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the means over replicates and the last ten projected years."""
    last = runs[runs["year"] > max(runs["year"].max() - 10, LAST_ASSESSED)]
    return last.groupby(["sea", "fishing"], sort=False)[list(MEASURES)].mean()


def cautions(runs: pd.DataFrame, scenario: sp.Scenario, has_own_food: bool) -> list[str]:
    found = list(LIMITS)
    if scenario["forcing.food.source"] == "stand-in":
        where = f'In the runs with "{UNCHANGED}", food' if has_own_food else "Food"
        found.insert(0, f"{where} is a stand-in bloom, the same every year, and not observed.")
    past = runs[runs["year"].between(2005, LAST_ASSESSED)].groupby("sea", sort=False)["ssb"].mean()
    unchanged, other = past
    if abs(other - unchanged) > 0.15 * unchanged:
        found.insert(
            0,
            f"Your maps give a spawning biomass of {other:.2f} million t in 2005–{LAST_ASSESSED}, "
            f"against {unchanged:.2f} without them. That gap is not climate change. Correct the "
            "maps' bias, or refit h, c and M_e to them.",
        )
    return found


def draw(runs: pd.DataFrame, notes: list[str]) -> Figure:
    """Lines are means over the replicates, and bands their range."""
    figure = Figure(figsize=(9.6, 7.2), layout="constrained")
    panels = dict(zip(MEASURES, figure.subplots(2, 2, sharex=True).flat, strict=True))
    colours = dict(zip(FISHING.values(), COLOURS, strict=True))
    for (sea, fishing), own in runs[runs["year"] >= 2005].groupby(["sea", "fishing"], sort=False):
        style = "--" if sea == UNCHANGED else "-"
        for measure, panel in panels.items():
            years = own.groupby("year")[measure].agg(["mean", "min", "max"])
            past, future = years.loc[:LAST_ASSESSED], years.loc[LAST_ASSESSED:]
            panel.plot(past["mean"], style, color="0.3", lw=1.2)
            panel.plot(future["mean"], style, color=colours[fishing], label=f"{fishing}, {sea}")
            band = future.index, future["min"], future["max"]
            panel.fill_between(*band, color=colours[fishing], alpha=0.15, lw=0)
    for measure, panel in panels.items():
        panel.set_title(MEASURES[measure], loc="left", fontsize=10)
        panel.spines[["top", "right"]].set_visible(False)
        panel.locator_params(axis="x", integer=True)
    panels["ssb"].set_ylim(bottom=0)
    entries = panels["ssb"].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=2, frameon=False, fontsize=9)
    footnote = "\n".join(textwrap.fill(note, 160) for note in notes)
    figure.supxlabel(footnote, x=0.01, ha="left", fontsize=8)
    return figure


def read_arguments(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--warming", type=float, help=f"°C a decade after {LAST_ASSESSED} ({USUAL_WARMING})")
    add("--temperature", nargs="+", metavar="FILE", help="maps of surface temperature")
    add("--food", nargs="+", metavar="FILE", help="maps of surface chlorophyll")
    add("--max-gap-km", type=float, help="how far a cell without data may borrow a value from")
    add("--scenario", default="northeast-atlantic-mackerel", help="a file with your own parameters")
    add("--until", type=int, default=2050, help="the last year (2050)")
    add("--replicates", type=int, default=3, help="runs of each case (3)")
    add("--out", type=Path, default=Path("mackerel-projection"), help="a new folder")
    given = parser.parse_args(words)
    if given.temperature and given.warming is not None:
        parser.error("give --warming or --temperature: the maps already hold their warming")
    if given.max_gap_km is not None and not (given.temperature or given.food):
        parser.error("--max-gap-km is for the maps of --temperature or --food")
    if given.until <= LAST_ASSESSED or given.replicates < 1:
        parser.error(f"--until must be after {LAST_ASSESSED}, and --replicates at least 1")
    if given.out.exists():
        parser.error(f"{given.out} exists. Name a new folder with --out")
    if given.warming is None:
        given.warming = 0.0 if given.temperature else USUAL_WARMING
    return given


def main(words: list[str] | None = None) -> None:
    given = read_arguments(words)
    scenario = sp.Scenario.load(given.scenario)
    first_year = pd.Timestamp(scenario["start"]).year
    if scenario["model"] != "mackerel" or first_year > 2005:
        raise sp.InputError(f"{given.scenario} must be a mackerel scenario that starts by 2005.")
    scenario = scenario.replace({"years": given.until + 1 - first_year})

    gap = {} if given.max_gap_km is None else {"max_gap_km": given.max_gap_km}
    maps: dict[str, Any] = {
        f"forcing.{name}": {"source": files, **gap}
        for name, files in (("temperature", given.temperature), ("food", given.food))
        if files
    }
    sea = "your maps" if given.temperature else f"{given.warming:+g} °C a decade"
    if given.food and not given.temperature:
        sea += ", your food"
    changed = project(scenario.replace(maps), given.warming, given.replicates).assign(sea=sea)
    unchanged = project(scenario, 0.0, given.replicates).assign(sea=UNCHANGED)
    runs = pd.concat([unchanged, changed], ignore_index=True)

    notes = cautions(runs, scenario, has_own_food=bool(given.food))
    print("\n".join(textwrap.fill(f"Warning: {note}", 100) for note in notes))
    period = f"{max(given.until - 9, LAST_ASSESSED + 1)}–{given.until}"
    print(f"\nMeans of {period}, in million t, g at age 5, and °N in August:")
    print(outlook(runs).to_string(float_format="{:.2f}".format))
    given.out.mkdir(parents=True)
    runs.to_csv(given.out / "projection.csv", index=False)
    draw(runs, notes).savefig(given.out / "projection.png", dpi=100)


if __name__ == "__main__":
    try:
        main()
    except sp.InputError as error:
        raise SystemExit(f"Error: {error}") from None
