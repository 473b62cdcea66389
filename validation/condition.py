"""The condition model against Haberle et al. (2023) and an independent prototype."""

import dataclasses
import functools
import math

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
from validation.reasons import Cause, Why

import spelagent as sp
from spelagent.studies.execution.member import member_seed

# Species: day and structural length [cm] at hatching, day and s_M at metamorphosis, day and
# length [cm] at puberty, and length [cm], weight [g] and condition on day 730.
ONE_FISH = {
    "pilchard": (9, 0.03356, 19, 3.0320, 148, 11.973, 24.118, 171.00, 1.2189),
    "seabream": (10, 0.05389, 179, 19.479, 627, 33.546, 38.853, 946.58, 1.6140),
}
# Column: its name, the factor to that unit, and the prototype's mean and SD between 30 seeds at
# F = 0 and at F = 3.
QUICK = {
    "f": ("f", 1, (0.474, 0.030), (0.913, 0.010)),
    "female_condition": ("condition", 1, (0.582, 0.022), (0.887, 0.008)),
    "female_weight": ("weight (g)", 1, (12.0, 2.9), (49.3, 1.5)),
    "age_at_puberty": ("age at puberty (d)", 1, (279, 29), (154.6, 1.8)),
    "adults": ("adults", 1, (742, 103), (171, 7)),
    "adult_biomass": ("adult biomass (kg)", 1000, (6.41, 0.23), (5.45, 0.14)),
    "catch": ("yield (kg/y)", 1000, (0, 0), (16.15, 0.35)),
}
SEEDS = {"low": 5, "high": 3}
SCENARIOS = [
    (species, capacity, food)
    for species, food in (("pilchard", "fixed"), ("pilchard", "chemostat"), ("seabream", "fixed"))
    for capacity in SEEDS
]
# The sign of each column's rank correlation with F.
TRENDS = {
    "female_condition": 1,
    "female_weight": 1,
    "female_length": 1,
    "age_at_puberty": -1,
    "adults": -1,
}
EVERY_F = [step / 10 for step in range(41)]
# A seabream run costs most at low F, where no check needs fine steps, and little above collapse.
# Its rank correlations take evenly spaced F, so that no part of the range counts more.
SEABREAM_EVEN_F = EVERY_F[::4]
SEABREAM_F = sorted({*SEABREAM_EVEN_F, *EVERY_F[19:]})
EDGE = 1e-9  # so that a value of F on the edge of its range counts as inside
# A sweep's figure: the reason for its margin, and the relative and the absolute margin. The
# comments give the range of the prototype's ten seeds for the pilchard at low capacity.
TOLERANCES = {
    "F_ms": (Why.F_STEPS, 0, 0.2),  # 3.4–3.8
    "F of peak yield": (Why.F_STEPS, 0, 0.2),  # 2.8–3.3
    "lowest condition": (Why.SEED_RANGE, 0, 0.02),  # 0.553–0.571
    "condition at F_ms": (Why.SEED_RANGE, 0, 0.02),  # 0.919–0.943
    "lowest weight (g)": (Why.SEED_RANGE, 0.15, 0),  # 8.2–10.6
    "weight at F_ms (g)": (Why.SEED_RANGE, 0.1, 0),  # 54–60
    "unfished age at puberty (d)": (Why.SEED_RANGE, 0.15, 0),  # 240–354
    "age at puberty at F_ms (d)": (Why.ROUND_FIGURE, 0, 5),  # 149–151
    "adults, unfished over at F_ms": (Why.SEED_RANGE, 0.2, 0),  # 4.8–8.8
    "biomass, unfished over at F_ms": (Why.SEED_RANGE, 0.15, 0),  # 1.33–1.68
    "biomass, at F = 2.5 over unfished": (Why.GUARD, 0.15, 0),  # the paper says "stagnates"
    "unfished condition": (Why.GUARD, 0, 0.02),  # the seabream's, whose range is not known
}


def lone_fish(species: str) -> sp.Scenario:
    """One female egg that is fully fed, never dies, and has no male to spawn with."""
    return sp.Scenario.from_dict(
        {
            "model": "condition",
            "species": species,
            "initial": {"adults": 0, "eggs": 1},
            "parameters": {
                "female_share": 1,
                "natural_mortality": {"juveniles": 0, "young_adults": 0, "adults": 0},
            },
        }
    )


def one_fish_checks() -> list[Check]:
    found = []
    for species, expected in ONE_FISH.items():
        model, days = sp.Model(lone_fish(species)), {}
        names = ("structural_length", "maturity", "acceleration", "length", "weight", "condition")
        for day in range(1, 731):
            model.step()
            days[day] = {name: model.agents[name][0] for name in names}
        life = pd.DataFrame.from_dict(days, orient="index")
        birth, metamorphosis, puberty = (
            (life["maturity"] >= model.scenario[f"parameters.{name}"]).idxmax()
            for name in ("E_Hb", "E_Hj", "E_Hp")
        )
        ours = {
            "day of hatching": birth,
            "structural length at hatching (cm)": life["structural_length"][birth],
            "day of metamorphosis": metamorphosis,
            "acceleration s_M": life["acceleration"][metamorphosis],
            "day of puberty": puberty,
            "length at puberty (cm)": life["length"][puberty],
            "length on day 730 (cm)": life["length"][730],
            "weight on day 730 (g)": life["weight"][730],
            "condition on day 730": life["condition"][730],
        }
        for (what, value), figure in zip(ours.items(), expected, strict=True):
            name = f"One {species}: {what}"
            if what.startswith("day"):
                found.append(exactly(name, "independent", figure, value))
            else:
                digits = 4 if what.startswith("structural") else 5
                found.append(to_digits(name, "independent", figure, value, digits))
    return found


def quick_checks() -> list[Check]:
    curve = sp.yield_curve("pilchard-condition", fishing=[0, 3], replicates=10).curve
    return [
        within_chance(
            f"Pilchard at F = {point['fishing']:g}, mean of 10 seeds: {what}",
            "independent",
            mean,
            factor * point[column],
            error_of_difference(sd, 10, 30),
        )
        for index, point in enumerate(curve.to_dict("records"))
        for column, (what, factor, *figures) in QUICK.items()
        for mean, sd in [figures[index]]
    ]


@functools.cache
def sweep(species: str, capacity: str, food: str) -> sp.Study:
    scenario = sp.Scenario.load(f"{species}-condition")
    scenario = scenario.replace({"options.capacity": capacity, "options.food_supply": food})
    fishing = SEABREAM_F if species == "seabream" else EVERY_F
    return sp.yield_curve(scenario, fishing=fishing, replicates=SEEDS[capacity])


def figures_of(runs: pd.DataFrame, even_f: list[float]) -> dict[str, float]:
    """Return the paper's figures from one seed's surviving runs."""
    runs = runs.set_index("fishing")
    unfished, last = runs.loc[0], runs.iloc[-1]
    smooth_catch = runs["catch"].reindex(EVERY_F).dropna().rolling(5, center=True).mean()
    even = runs[runs.index.isin(even_f)]
    correlations = even[list(TRENDS)].rank().corrwith(even.index.to_series().rank())
    return {
        "F_ms": runs.index[-1],
        "lowest condition": runs["female_condition"].min(),
        "unfished condition": unfished["female_condition"],
        "condition at F_ms": last["female_condition"],
        "lowest weight (g)": runs["female_weight"].min(),
        "weight at F_ms (g)": last["female_weight"],
        "unfished age at puberty (d)": unfished["age_at_puberty"],
        "age at puberty at F_ms (d)": last["age_at_puberty"],
        "adults, unfished over at F_ms": unfished["adults"] / last["adults"],
        "biomass, unfished over at F_ms": unfished["adult_biomass"] / last["adult_biomass"],
        "biomass, at F = 2.5 over unfished": runs["adult_biomass"].get(2.5, math.nan)
        / unfished["adult_biomass"],
        "F of peak yield": smooth_catch.idxmax(),
        "weakest rank correlation with F, in the expected direction": (
            correlations * pd.Series(TRENDS)
        ).min(),
    }


@functools.cache
def medians(species: str, capacity: str, food: str) -> pd.Series:
    runs = sweep(species, capacity, food).runs
    by_seed = runs[~runs["collapsed"]].groupby("replicate")
    even_f = SEABREAM_EVEN_F if species == "seabream" else EVERY_F
    return pd.DataFrame([figures_of(rows, even_f) for _, rows in by_seed]).median()


def daily_sd_ratio(capacity: str) -> float:
    """Return the median SD of daily condition in the unfished stock over that at F_ms."""
    study = sweep("pilchard", capacity, "fixed")
    f_ms = study.runs.query("not collapsed").groupby("replicate")["fishing"].max()

    def daily_sd(replicate: int, rate: float) -> float:
        seed = member_seed(study.scenario["seed"], replicate)
        series = sp.run(study.scenario.replace({"seed": seed, "forcing.fishing": rate})).series
        return series["female_condition"][-3650:].std()

    sds = [(daily_sd(replicate, 0), daily_sd(replicate, rate)) for replicate, rate in f_ms.items()]
    unfished, fished = np.median(sds, axis=0)
    return unfished / fished


def sweep_checks() -> list[Check]:
    return [
        *(row for capacity in SEEDS for row in fixed_food_checks(capacity)),
        *(row for capacity in SEEDS for row in chemostat_checks(capacity)),
        *(row for capacity in SEEDS for row in seabream_checks(capacity)),
        *map(trend_check, SCENARIOS),
        *capacity_checks(),
    ]


def name_of(key: tuple[str, str, str], what: str) -> str:
    species, capacity, food = key
    chemostat = ", chemostat" if food == "chemostat" else ""
    return f"{species.capitalize()}, {capacity} capacity{chemostat}: {what}"


def compare(key, what, kind, expected, miss=None) -> Check:
    """Compare a median with the paper's figure, or the prototype's: one, or one by capacity."""
    if isinstance(expected, dict):
        expected = expected[key[1]]
    why, relative, absolute = TOLERANCES[what]
    return within(
        name_of(key, what), kind, expected, medians(*key)[what], why,
        relative=relative, absolute=absolute + EDGE, known_miss=miss,
    )  # fmt: skip


def fixed_food_checks(capacity: str) -> list[Check]:
    key = ("pilchard", capacity, "fixed")
    puberty, adults = "unfished age at puberty (d)", "adults, unfished over at F_ms"
    published = {
        "F_ms": {"low": 3.6, "high": 3.7},
        "lowest condition": 0.56,
        "condition at F_ms": {"low": 0.93, "high": 0.94},
        "lowest weight (g)": 9,
        "weight at F_ms (g)": 56,
        puberty: 270,
        "age at puberty at F_ms (d)": 150,
        adults: 7,
        "biomass, unfished over at F_ms": 1.6,
        "biomass, at F = 2.5 over unfished": 1,
        "F of peak yield": {"low": 3.0, "high": 3.1},
    }
    rows = [
        compare(key, what, "published", figure, Cause.CYCLES if what in (puberty, adults) else None)
        for what, figure in published.items()
    ]
    what = name_of(key, "SD of daily condition, unfished over at F_ms")
    ratio = daily_sd_ratio(capacity)
    rows.append(Check(what, "published", "above 1", ratio, 1, np.inf, Why.OWN_RANGE))
    # The figure of the paper that the prototype missed at this capacity.
    what, prototype = (puberty, 315) if capacity == "low" else (adults, 8.8)
    return [*rows, compare(key, what, "independent", prototype, Cause.CYCLES)]


def chemostat_checks(capacity: str) -> list[Check]:
    key = ("pilchard", capacity, "chemostat")
    return [
        compare(key, "lowest condition", "published", 0.56),
        compare(key, "condition at F_ms", "published", {"low": 0.93, "high": 0.94}),
        compare(key, "F of peak yield", "published", 2.7, Cause.CHEMOSTAT),
        compare(key, "F of peak yield", "independent", {"low": 3.0, "high": 3.2}),
        compare(key, "F_ms", "independent", {"low": 3.7, "high": 3.9}),
    ]


def seabream_checks(capacity: str) -> list[Check]:
    key, puberty = ("seabream", capacity, "fixed"), "age at puberty at F_ms (d)"
    ratio = medians(*key)[puberty] / medians("pilchard", capacity, "fixed")[puberty]
    what, prototype = name_of(key, "age at puberty over the pilchard's"), {"low": 4.3, "high": 4.2}
    # The paper's text puts the peak at 2.6, and its figure's caption at 2.3 and 2.4.
    peak = name_of(key, "F of peak yield"), "published", "2.3–2.6", medians(*key)["F of peak yield"]
    slow = Cause.SLOW_SEABREAM
    return [
        compare(key, "F_ms", "published", {"low": 2.8, "high": 3.0}),
        Check(*peak, 2.3, 2.6, Why.OWN_RANGE),
        within(what, "published", 2, ratio, Why.ROUND_FIGURE, absolute=0.5, known_miss=slow),
        within(what, "independent", prototype[capacity], ratio, Why.SEED_RANGE, absolute=0.1),
        compare(key, "unfished condition", "independent", 1.522),
        compare(key, "condition at F_ms", "independent", {"low": 1.625, "high": 1.622}),
    ]


def trend_check(key: tuple[str, str, str]) -> Check:
    """The paper gives the directions. That 0.7 is a clear trend is our judgement."""
    what = "weakest rank correlation with F, in the expected direction"
    return Check(name_of(key, what), "published", "above 0", medians(*key)[what], 0.7, 1, Why.GUARD)


def capacity_checks() -> list[Check]:
    """The paper's Wilcoxon tests. It ran one seed, so we take our first."""
    studies = {capacity: sweep("pilchard", capacity, "fixed") for capacity in SEEDS}
    runs = pd.concat(
        study.runs.query("replicate == 0").assign(**{"options.capacity": capacity})
        for capacity, study in studies.items()
    )
    both = dataclasses.replace(studies["low"], tables={"runs": runs})
    p = sp.compare_capacities(both).groupby("level")["p_value"]
    what = "Pilchard, Wilcoxon's test between capacities: "
    return [
        Check(what + "lowest p of five individual traits", "published", "above 0.01",
              p.min()["individual"], 0.01, 1, Why.OWN_RANGE),
        Check(what + "−log₁₀ of the highest p of three population traits", "published", "above 6",
              -math.log10(p.max()["population"]), 6, np.inf, Why.OWN_RANGE),
    ]  # fmt: skip


def measure() -> Measured:
    return Measured([*one_fish_checks(), *quick_checks(), *sweep_checks()])
