"""The smelt model against PyPath 0.3.0, arithmetic, and a separate NumPy version of its rules."""

import numpy as np
import pypath
from pypath import spatial
from validation import smelt_web as web
from validation.check import Check, Measured, error_of_difference, to_digits, within, within_chance
from validation.reasons import Why
from validation.smelt_legacy import legacy_checks
from validation.smelt_web import BENTHOS, PIKEPERCH, SMELT, ZOOPLANKTON

import spelagent as sp
from spelagent.ecosim import SmeltIBM
from spelagent.models.smelt.definition import baltic_temperature

YEARS = 30
CHANGE = 120  # the first month of a change, counting from 0
BIOMASS, SPREAD = 1.915, 0.18  # of the base run [t], and its SD between seeds [%]
# Age: the length [cm] and the weight [g] of a year class, each with its SD between seeds [%].
SIZES = {
    0: ((6.1, 0.77), (1.4, 2.3)),
    2: ((14.5, 0.6), (22, 1.8)),
    5: ((20.6, 0.52), (64, 1.6)),
    9: ((23.7, 0.44), (97, 1.4)),
}
DEATHS = [f"deaths_{cause}_biomass" for cause in ("predation", "natural", "starved", "old_age")]


def near(what, expected, ours, spread, digits=3):
    """Compare two single runs. `spread` is the SD between six of our seeds, in % of their mean."""
    error = error_of_difference(expected * spread / 100, 1, 1)
    return within_chance(what, "independent", expected, ours, error, digits)


def at_most(what, limit, ours, why=Why.ROUNDING_ERROR):
    return Check(what, "independent", f"at most {limit:g}", float(ours), -np.inf, limit, why)


def late_biomass(result):
    return result.annual["biomass"].iloc[-10:].mean()


def ledger_error(series, starting_biomass):
    """Return the most by which a step's flows miss its change in biomass [t]."""
    gains = series["growth"] + series["recruit_biomass"]
    losses = series[["spawn", "catch", *DEATHS]].sum(axis=1)
    return np.abs(np.diff(series["biomass"], prepend=starting_biomass) - (gains - losses)).max()


def run_in_web(scenario=None, **options):
    scenario = scenario or web.food_web(YEARS)
    group = web.attached(scenario, **options)
    return group, pypath.rsim_run(scenario, method="RK4")


class Watched(SmeltIBM):
    """Keeps the extremes of its fish, and adds up the flows that Ecosim offers it."""

    longest = heaviest = offered_food = offered_kill = 0.0
    calls = 0

    def compute_step(self, prey_available, predation_pressure, **others):
        stock = self._stock
        weight = (1, 2, 2, 1)[self.calls // stock.patches % 4] / 6 * others["dt"]
        self.calls += 1
        self.offered_food += weight * prey_available.sum()
        self.offered_kill += weight * predation_pressure
        answer = super().compute_step(prey_available, predation_pressure, **others)
        self.longest = max(self.longest, stock.model.agents["length"].max())
        self.heaviest = max(self.heaviest, stock.model.agents["weight"].max())
        return answer


def base_run():
    group, output = run_in_web(kind=Watched)
    result, fish = group.result(), group._stock.model.agents.to_frame()
    series, annual = result.series, result.annual
    balance = {name: value[0] for name, value in group._stock.engine.call("balance", {}).items()}
    eaten = annual["food_eaten"].iloc[-10:].mean()
    rows = [
        near("Web: ration scale κ", 1.07, balance["ration_scale"], 0.18),
        near("Web: predation hazard (1/y)", 0.61, balance["predation_hazard"], 0.81, digits=2),
        # Seeds differ by 2 %, so this margin is less than three standard errors.
        within(
            "Web: recruits that keep the biomass",
            "independent",
            286_000,
            balance["recruits"],
            Why.GUARD,
            relative=0.05,
        ),
        to_digits("Web: match with the zooplankton", "independent", 0.937, balance["match"], 3),
        near("Web: biomass in years 21–30 (t)", BIOMASS, late_biomass(result), SPREAD, digits=4),
        near("Web: Q/B in years 21–30 (1/y)", 7.1, eaten / late_biomass(result), 0.04, digits=2),
        *(
            Check(
                f"Web: {word} yearly biomass (t)",
                "independent",
                "1.85–2.0",
                ours,
                1.85,
                2.0,
                Why.OWN_RANGE,
            )
            for word, ours in zip(
                ("lowest", "highest"), annual["biomass"].agg(["min", "max"]), strict=True
            )
        ),
        at_most("Web: longest fish (cm)", 26, group.longest, Why.RULES),
        at_most("Web: heaviest fish (g)", 128, group.heaviest, Why.RULES),
        at_most("Web: most super-individuals", 11 * 50, series["n_agents"].max(), Why.RULES),
        at_most("Web: error of the monthly ledger (t)", 1e-9, ledger_error(series, 2.0)),
    ]
    for name, theirs in (("biomass", output.out_Biomass), ("catch", output.out_Catch)):
        gap = np.abs(theirs[1:, SMELT] - series[name]).max()
        rows.append(at_most(f"Web: Ecosim's monthly {name} less ours (t)", 1e-9, gap))
    for age, ((length, length_spread), (weight, weight_spread)) in SIZES.items():
        year_class = fish[fish["age"] // 365 == age]
        ours = np.average(year_class[["length", "weight"]], axis=0, weights=year_class["count"])
        rows.append(near(f"Web: length at age {age}.6 (cm)", length, ours[0], length_spread))
        rows.append(
            near(f"Web: weight at age {age}.6 (g)", weight, ours[1], weight_spread, digits=2)
        )
    return rows


def variants_of_the_base_run():
    reversed_web = web.food_web(YEARS, dict(reversed(web.LIVING.items())))
    variants = {
        "seed 2": {"seed": 2},
        "seed 3": {"seed": 3},
        "100 super-individuals": {"agents": 100},
        "5,000 super-individuals": {"agents": 5000},
        "the groups in reverse order": {"scenario": reversed_web},
    }
    return [
        near(f"Web: biomass with {name} (t)", BIOMASS, late_biomass(group.result()), SPREAD, 4)
        for name, options in variants.items()
        for group, _ in [run_in_web(**options)]
    ]


def closed_flows():
    """With their other gains and losses cut, prey and predator change by the smelt's flows only."""
    scenario = web.food_web(2)
    group, params = web.attached(scenario), scenario.params
    params.QQ[(params.PreyTo == ZOOPLANKTON) | (params.PreyFrom == BENTHOS)] = 0
    params.MzeroMort[[ZOOPLANKTON, PIKEPERCH]] = 0
    params.FishQ[params.FishFrom == PIKEPERCH] = 0
    biomass = pypath.rsim_run(scenario).out_Biomass
    change, ledger = biomass[-1] - biomass[0], group.result().series
    food, killed = ledger["food_taken"].sum(), ledger["deaths_predation_biomass"].sum()
    return [
        near("Closed web: food taken in 2 years (t)", 4.09, food, 0.19),
        near("Closed web: smelt killed in 2 years (t)", 0.545, killed, 0.33),
        at_most("Closed web: zooplankton lost less food taken (t)", 1e-9, abs(change[2] + food)),
        at_most("Closed web: pikeperch's meals less kill (t)", 1e-9, abs(6 * change[5] - killed)),
    ]


def responses():
    rows = []

    def add(what, expected, spread, scenario=None, **options):
        ours = late_biomass(run_in_web(scenario, **options)[0].result())
        rows.append(
            near(f"Web: biomass with {what} (t)", expected, ours, spread, 2 if expected < 1 else 3)
        )

    for effort, expected, spread in ((0, 2.05, 0.06), (3, 1.61, 0.37), (10, 0.75, 1.0)):
        scenario = web.food_web(YEARS)
        scenario.fishing.ForcedEffort[CHANGE:, 1] = effort
        add(f"effort × {effort}", expected, spread, scenario)
    for migration, expected, spread in ((5, 2.37, 0.29), (-5, 1.27, 0.07)):
        scenario = web.food_web(YEARS)
        scenario.forcing.ForcedMigrate[CHANGE:, ZOOPLANKTON] = migration
        add(f"zooplankton migration of {migration:+}", expected, spread, scenario)
    add("the peak on day 150", 1.55, 0.76, zoo_peak_day=lambda years: 120 + 30 * (years > 10))
    warmer = np.tile(baltic_temperature(12), YEARS) + 3 * (np.arange(12 * YEARS) >= CHANGE)
    add("water 3 °C warmer", 1.19, 0.87, temperature=warmer)
    return rows


def ecospace(habitat, expected, spreads):
    scenario, patches = web.food_web(10), web.patches_in_a_line(habitat)
    group = web.attached(scenario, patches, kind=Watched)
    theirs = spatial.rsim_run_spatial(scenario, ecospace=patches).out_Biomass_spatial[1:, SMELT]
    result, stock, coupling = group.result(), group._stock, group._stepper
    ours = result.table("by_patch").pivot(index="year", columns="patch", values="biomass")
    ledger, name = result.series, f"Ecospace, habitat {', '.join(map(str, habitat))}"
    gap = max(
        np.abs(theirs.reshape(10, 12, -1).mean(axis=1) - ours.to_numpy()).max(),
        np.abs(theirs[-1] - stock.patch_biomass).max(),
    )
    waiting = coupling.kill.sum() + stock.engine.call("report", {})["owed"].sum()
    lost_kill = group.offered_kill - ledger["deaths_predation_biomass"].sum() - waiting
    lost_food = group.offered_food - ledger["food_taken"].sum() - coupling.food.sum()
    return [
        *(
            near(f"{name}: biomass of patch {patch} (t)", tonnes, ours[patch][-5:].mean(), spread)
            for patch, (tonnes, spread) in enumerate(zip(expected, spreads, strict=True))
        ),
        at_most(f"{name}: its patch biomass less ours (t)", 1e-9, gap),
        at_most(
            f"{name}: flows neither used nor waiting (t)", 1e-9, abs(lost_food) + abs(lost_kill)
        ),
    ]


def ecospace_runs():
    even = ecospace((1, 1, 1), (1.74, 2.24, 1.74), (0.58, 0.16, 0.95))
    return even + ecospace((0.2, 0.5, 1), (1.41, 2.16, 2.11), (1.0, 0.39, 0.7))


def alone():
    scenario = sp.Scenario.load("baltic-smelt")
    cases = {
        "16 t of prey": ({}, 1.85, 0.33),
        "8 t of prey": ({"forcing.food": 8}, 0.94, 0.13),
        "32 t of prey": ({"forcing.food": 32}, 3.24, 0.74),
        "F = 0.6": ({"forcing.fishing": 0.6}, 1.38, 0.59),
        "daily steps": ({"options.steps_per_year": 365}, 2.02, 0.29),
    }
    starved = sp.run(scenario.replace({"forcing.food": 0, "years": 1})).series["biomass"].iloc[-1]
    return [
        *(
            near(
                f"Alone: biomass with {name} (t)",
                expected,
                late_biomass(result),
                spread,
                2 if expected < 1 else 3,
            )
            for name, (changes, expected, spread) in cases.items()
            for result in [sp.run(scenario.replace(changes))]
        ),
        at_most("Alone: biomass after a year without prey (t)", 0.001, starved, Why.GUARD),
    ]


def foraging():
    simulation = sp.Model("baltic-smelt")._simulation
    random, missed, overdrawn = np.random.default_rng(1), 0.0, 0.0
    for _ in range(1000):
        supply, profitability = random.lognormal(size=(2, random.integers(1, 12)))
        supply[random.random(len(supply)) < 0.2] = 0
        meal = random.random() * supply.sum()
        arguments = {"meal": meal, "supply": supply, "profitability": profitability}
        taken = simulation.engine.call("divide_meal", arguments)["taken"]
        missed = max(missed, abs(taken.sum() - meal))
        overdrawn = max(overdrawn, (taken - supply).max())
    return [
        at_most("Foraging: the prey's shares less the meal (t)", 1e-12, missed),
        at_most("Foraging: a share less that prey's supply (t)", 1e-12, overdrawn),
    ]


def repeatability():
    first, second = (run_in_web(web.food_web(3))[1].out_Biomass for _ in range(2))
    gap = np.abs(first - second).max()
    return [at_most("Web: gap between two runs with one seed (t)", 0, gap, Why.EXACT)]


QUICK = (legacy_checks, base_run, closed_flows, ecospace_runs, alone, foraging, repeatability)


def measure() -> Measured:
    return Measured(
        [row for rows in (*QUICK, variants_of_the_base_run, responses) for row in rows()]
    )
