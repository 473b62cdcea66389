"""The mackerel model against the assessment, arithmetic and a separate prototype.

The prototype's figures are means of eight seeds, over 2005–2016 unless a row says otherwise.
They test the code and not the biology. SSB and weights were fitted, so they are no prediction.
"""

import functools
from pathlib import Path

import numpy as np
import pandas as pd
from validation.check import (
    Check,
    Measured,
    error_of_difference,
    exactly,
    to_digits,
    within,
    within_chance,
)
from validation.real_data import REAL_DATA
from validation.reasons import Cause, Why

import spelagent as sp
from spelagent.models.mackerel import assessment
from spelagent.models.mackerel.grid import areas, load_grid, photoperiod, project
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.time_loop import Simulation

SEEDS = range(1, 9)
YEARS = list(assessment.TARGET_YEARS)
YOLK_SAC_LARVA, ADULT = 1, 4
CHLOROPHYLL = REAL_DATA / "mackerel" / "chlorophyll_1deg.nc"  # Sweeney et al. (2005)
PROTOTYPE_SEEDS = 8

# What the prototype gave on the stand-in and on real chlorophyll, its significant digits, and the
# SD between our eight seeds (the larger of the two foods').
PROTOTYPE = {
    "SSB in 2004 (Mt)": (1.54, 1.53, 3, 0.0054),
    "SSB in 2005 (Mt)": (2.18, 2.17, 3, 0.014),
    "Mean SSB (Mt)": (2.84, 2.80, 3, 0.035),
    "SSB in 2018 (Mt)": (3.46, 3.18, 3, 0.15),
    "Summer over spawning SSB": (1.24, 1.23, 3, 0.0011),
    "Recruits a year": (5.0e9, 4.8e9, 2, 1.5e8),
    "Eggs a year": (1.23e15, 1.21e15, 3, 2.9e13),
    "Catch, 2005–2015 (Mt)": (0.68, 0.65, 2, 0.0039),
    "Eggs laid over potential fecundity": (0.66, 0.65, 2, 0.003),
    "May weight at age 1 (g)": (117, 115, 3, 0.17),
    "May weight at age 3 (g)": (212, 212, 3, 1.1),
    "May weight at age 5 (g)": (298, 294, 3, 0.54),
    "May weight at age 8 (g)": (424, 418, 3, 0.57),
    "May weight at age 12 (g)": (520, 515, 3, 0.68),
    "Share of class 0 mature, 2007–2016": (0, 0, 2, 0),
    "Share of class 1 mature, 2007–2016": (0.94, 0.90, 2, 0.014),
    "Share of class 2 mature, 2007–2016": (1, 1, 3, 0),
    "Weight at 36 cm in May (g)": (361, 360, 3, 0.66),
    "Weight at 36 cm in October (g)": (465, 461, 3, 1.3),
    "Share of summer biomass north of 62°N, 2005–2018": (0.75, 0.80, 2, 0.0065),
    "Latitude of its centroid (°N)": (65.7, 65.9, 3, 0.067),
    "Longitude of its centroid (°E)": (4.5, 5.0, 2, 0.16),
    "Adults outside the wintering area on 31 December 2018": (0, 0, 1, 0),
}
# These differ from the prototype by more than chance, on one food or both.
DIFFERENT = (
    "Catch, 2005–2015 (Mt)",
    "Eggs laid over potential fecundity",
    "May weight at age 5 (g)",
    "May weight at age 8 (g)",
    "May weight at age 12 (g)",
    "Share of summer biomass north of 62°N, 2005–2018",
    "Latitude of its centroid (°N)",
)
# The SD between seeds over the mean, from the table above. Runs that have no SD of their own take
# the first for a mean of 2005–2016, and the second for a projection.
MEAN_SSB_SPREAD, LATE_SSB_SPREAD = 0.035 / 2.80, 0.15 / 3.18


def scenario(**changes) -> sp.Scenario:
    return sp.Scenario.load("northeast-atlantic-mackerel").replace(changes)


def mean_ssb(changes: dict, years: list[int] = YEARS, seeds=(1,)) -> float:
    """Return millions of tonnes."""
    runs = (sp.run(scenario(**changes, seed=seed), threads=1).annual for seed in seeds)
    return float(np.mean([run.set_index("year")["ssb"][years].mean() for run in runs])) / 1e6


@functools.cache
def figures(seed: int, chlorophyll: Path | None = None) -> dict[str, float]:
    """Return all that is checked of one default run."""
    food = {"forcing.food": {"source": chlorophyll}} if chlorophyll else {}
    model = sp.Model(scenario(seed=seed, **food), threads=1)
    model.step(24 * 73)
    result, grid = model.result(), load_grid()
    annual = result.annual.set_index("year")
    recent, ssb = annual.loc[YEARS].mean(), annual["ssb"] / 1e6
    target = np.array(assessment.TARGET_SSB) / 1e6
    weight = result.at_age.query("year in @YEARS").groupby("age")["weight"].mean()
    weight_error = (weight / pd.Series(assessment.TARGET_WEIGHTS, assessment.TARGET_AGES)).loc[
        3:12
    ] - 1
    mature = result.at_age.query("2007 <= year <= 2016").groupby("age")["share_mature"].mean()
    at_36 = result.table("monthly").query("year in @YEARS").groupby("month")["weight_36cm"].mean()
    summer = result._maps["summer_density"][10:].mean(axis=0)[grid.y, grid.x]
    adults = model.agents.to_frame().query("stage == 'adult'")
    is_wintering = areas(grid)["wintering"][grid.cell_at(adults["x"], adults["y"])]
    return {
        "agents": len(model.agents),
        "starved": annual["agents_starved"].sum(),
        "ssb error": np.sqrt(np.mean(np.log(ssb[YEARS] / target) ** 2)),
        "ssb correlation": np.corrcoef(ssb[YEARS], target)[0, 1],
        "weight error": np.sqrt(np.mean(weight_error**2)),
        **{f"recruits {year}": annual["recruits"][year] for year in YEARS},
        "SSB in 2004 (Mt)": ssb[2004],
        "SSB in 2005 (Mt)": ssb[2005],
        "Mean SSB (Mt)": ssb[YEARS].mean(),
        "SSB in 2018 (Mt)": ssb[2018],
        "Summer over spawning SSB": recent["summer_ssb"] / recent["ssb"],
        "Recruits a year": recent["recruits"],
        "Eggs a year": recent["eggs_spawned"],
        "Catch, 2005–2015 (Mt)": annual.loc[2005:2015, "catch"].mean() / 1e6,
        "Eggs laid over potential fecundity": recent["eggs_spawned"] / recent["potential_eggs"],
        **{f"May weight at age {age} (g)": weight[age] for age in (1, 3, 5, 8, 12)},
        **{f"Share of class {age} mature, 2007–2016": mature[age] for age in range(3)},
        "Weight at 36 cm in May (g)": at_36[5],
        "Weight at 36 cm in October (g)": at_36[10],
        "Share of summer biomass north of 62°N, 2005–2018": np.average(
            grid.latitude > 62, weights=summer
        ),
        "Latitude of its centroid (°N)": np.average(grid.latitude, weights=summer),
        "Longitude of its centroid (°E)": np.average(grid.longitude, weights=summer),
        "Adults outside the wintering area on 31 December 2018": (~is_wintering).sum(),
    }


def over_seeds(seeds, chlorophyll: Path | None = None) -> pd.Series:
    return pd.DataFrame([figures(seed, chlorophyll) for seed in seeds]).mean()


def assessed_checks(seeds=SEEDS) -> list[Check]:
    ours = over_seeds(seeds)
    ranges = [
        ("SSB 2005–2016, log RMSE (fitted)", 0, "ssb error", 0, 0.2),
        ("SSB 2005–2016, correlation (fitted)", 1.0, "ssb correlation", 0.8, 1),
        ("May weights at ages 3–12, relative RMS error (fitted)", 0, "weight error", 0, 0.08),
    ]
    means = {"Recruits a year": 4.5e9, "Catch, 2005–2015 (Mt)": 0.67}
    return [
        *(
            Check(what, "observed", x, ours[key], *span, Why.GUARD)
            for what, x, key, *span in ranges
        ),
        *(
            within(what, "observed", x, ours[what], Why.GUARD, relative=0.25)
            for what, x in means.items()
        ),
        # The paper has 1050, less the rare ones that empty. The prototype ended with 1032 or more.
        Check(
            "Super-individuals at the end of 2018",
            "published",
            1050.0,
            ours["agents"],
            1032,
            1050,
            Why.GUARD,
        ),
    ]


def observed_figures(data: Path) -> dict:
    """Return what the page sets beside the assessment."""
    ours = over_seeds(SEEDS)
    summary = pd.read_csv(data / "mackerel" / "assessment_summary.csv", index_col="year")
    years = YEARS[:-1]  # the assessment's last year repeats the recruits of the year before
    recruits = [ours[f"recruits {year}"] for year in years]
    at_age = pd.read_csv(data / "mackerel" / "assessment_at_age.csv").query("2007 <= year <= 2016")
    return {
        "ssb_error": ours["ssb error"],
        "ssb_correlation": ours["ssb correlation"],
        "constant_ssb_error": np.log(assessment.TARGET_SSB).std(),
        "weight_error": ours["weight error"],
        "recruits_correlation": np.corrcoef(recruits, summary["recruits_thousands"][years])[0, 1],
        # In February, the model's class a is the assessment's age a + 1.
        "mature": [ours[f"Share of class {age} mature, 2007–2016"] for age in range(3)],
        "assessed_mature": at_age.groupby("age")["maturity"].mean().loc[1:3].tolist(),
    }


def arithmetic_checks() -> list[Check]:
    engine = Simulation(read_inputs(scenario())).engine

    def budget(**changes: float) -> dict[str, float]:
        adult = {"stage": ADULT, "age": 2000, "length": 35, "speed": 2.5}
        sea = {"temperature": 10, "food": 1, "crowding": 1e10}
        return {name: x[0] for name, x in engine.call("budget", adult | sea | changes).items()}

    def steps_to_3_cm(temperature: float) -> int:
        length, steps = 0.3, 0
        while length < 3:
            larva = {"stage": YOLK_SAC_LARVA, "age": 5 * steps, "length": length}
            length, steps = length + budget(**larva, temperature=temperature)["growth"], steps + 1
        return steps

    adult, (x, y) = budget(), project(60, 0)
    ricker = engine.call("ricker", {"ssb": 3e12, "temperature": 11})["recruits"][0]
    close = {
        "Arrhenius factor at 10 °C": (0.86616, adult["arrhenius"]),
        "A 35 cm adult: structural weight (g)": (299.54, adult["structural_weight"]),
        "Its weight (g)": (416.35, adult["weight"]),
        "Its minimum speed (km/h)": (2.0329, adult["min_speed"]),
        "Its intake in a step (g)": (68.287, adult["intake"]),
        "Its assimilation (kJ)": (390.53, adult["assimilated"]),
        "Its metabolism at rest (kJ)": (26.040, budget(speed=0)["maintenance"]),
        "Its metabolism at 2.5 km/h (kJ)": (129.42, adult["maintenance"]),
        "Its growth (cm)": (0.055140, adult["growth"]),
        "The cost of that growth (kJ)": (20.435, adult["growth_cost"]),
        "Its gain in reserve (kJ)": (175.16, adult["reserve_gain"]),
        "Ricker recruits of 3 Mt at 11 °C": (5.2089e9, ricker),
        "x of 60°N 0°E": (51.509, x),
        "y of 60°N 0°E": (25.401, y),
    }
    cells = {name: mask.sum() for name, mask in areas(load_grid()).items()}
    counts = {"shelf_edge": 184, "spawning_box": 153, "spawning": 62, "gathering": 44}
    counts |= {"nursery": 83, "wintering": 158, "route": 142}
    exact = {
        f"Steps from 0.3 to 3 cm at {celsius} °C": (steps, steps_to_3_cm(celsius))
        for celsius, steps in ((9.5, 9), (10.5, 8), (12, 7))
    }
    exact["Sea cells"] = (2268, len(load_grid()))
    exact["Coastal cells"] = (324, len(load_grid()) - cells["offshore"])
    exact |= {f"Cells: {name.replace('_', ' ')}": (n, cells[name]) for name, n in counts.items()}
    return [
        *(to_digits(what, "independent", *pair, 5) for what, pair in close.items()),
        to_digits(
            "A 35 cm adult: potential fecundity",
            "independent",
            405_106,
            adult["potential_fecundity"],
            6,
        ),
        to_digits("Photoperiod at 60°N on 15 July", "independent", 0.7504, photoperiod(60, 196), 4),
        *(exactly(what, "independent", *pair) for what, pair in exact.items()),
    ]


def prototype_checks(seeds=SEEDS, chlorophyll: Path | None = None) -> list[Check]:
    ours, food = over_seeds(seeds, chlorophyll), "real chlorophyll" if chlorophyll else "stand-in"
    rows = [
        within_chance(
            f"{what}; {food}", "independent", on_real if chlorophyll else on_stand_in, ours[what],
            error_of_difference(sd, len(seeds), PROTOTYPE_SEEDS), digits,
            Cause.NOT_TRACED if what in DIFFERENT else None,
        )
        for what, (on_stand_in, on_real, digits, sd) in PROTOTYPE.items()
    ]  # fmt: skip
    low, high = (5, 21) if chlorophyll else (1, 8)  # the range of the prototype's seeds
    what, starved = f"Super-individuals starved in the run; {food}", ours["starved"]
    return [*rows, Check(what, "independent", f"{low}–{high}", starved, low, high, Why.OWN_RANGE)]


def sensitivity_checks(chlorophyll: Path) -> list[Check]:
    """Each side is a single run."""
    variants = {
        "M_e = 0.29": (3.9, {"parameters.M_e": 0.29}),
        "M_e = 0.31": (2.1, {"parameters.M_e": 0.31}),
        "0.5 °C colder": (2.1, {"forcing.temperature.offset": -0.5}),
        "0.5 °C warmer": (3.3, {"forcing.temperature.offset": 0.5}),
        "n_cohort = 280": (2.85, {"options.n_cohort": 280}),
        "Ricker recruitment": (1.8, {"options.recruitment": "ricker"}),
        "the published h, c and M_e": (1.1, {"species": "published"}),
    }
    food = {"forcing.food": {"source": chlorophyll}}
    return [
        within_chance(
            f"Mean SSB with {name} (Mt); real chlorophyll", "independent", expected,
            mean_ssb(changes | food), error_of_difference(MEAN_SSB_SPREAD * expected, 1, 1),
            3 if name.startswith("n_cohort") else 2,
            Cause.ONE_WARM_RUN if name == "0.5 °C warmer" else None,
        )
        for name, (expected, changes) in variants.items()
    ]  # fmt: skip


def projection_checks(seeds=(1, 2, 3)) -> list[Check]:
    cases = {  # the prototype's SSB [Mt] and its number of seeds
        "unfished": (5.4, 3, {"options.future_fishing": "unfished"}),
        "at F_MSY": (4.2, 3, {"options.future_fishing": "msy"}),
        "at F_lim": (2.6, 3, {"options.future_fishing": "lim"}),
        "unfished, no starvation": (
            7.2, 1, {"options.future_fishing": "unfished", "options.starvation": False},
        ),
    }  # fmt: skip
    rows = [
        within_chance(
            f"SSB 2041–2050 {name} (Mt); stand-in", "independent", expected,
            mean_ssb({"years": 56} | changes, list(range(2041, 2051)), seeds),
            error_of_difference(LATE_SSB_SPREAD * expected, len(seeds), their_seeds), 2,
        )
        for name, (expected, their_seeds, changes) in cases.items()
    ]  # fmt: skip
    least_fall = -np.diff([row.ours for row in rows[:3]]).max()
    what = "Least fall in SSB from one of those F to the next (Mt)"
    return [*rows, Check(what, "independent", "above 0", least_fall, 0, np.inf, Why.OWN_RANGE)]


def measure() -> Measured:
    rows = [*assessed_checks(), *arithmetic_checks(), *prototype_checks(), *projection_checks()]
    if not REAL_DATA.is_dir():
        return Measured(rows)
    rows += [*prototype_checks(SEEDS, CHLOROPHYLL), *sensitivity_checks(CHLOROPHYLL)]
    return Measured(rows, observed_figures(REAL_DATA))
