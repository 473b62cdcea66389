"""The engine against the twin, which keeps its own fish from the first step to the last."""

import dataclasses
import math
from types import SimpleNamespace

import numpy as np
import pytest

import spelagent as sp
from smelt import twin

STATE = [field.name for field in dataclasses.fields(twin.Fish)]
DEATHS = [f"deaths_{cause}" for cause in ("predation", "natural", "starved", "old_age")]
LEDGER = ["food_eaten", "growth", "spawn", "catch", "deaths_fished", *DEATHS]
LEDGER += [f"{name}_biomass" for name in DEATHS]


def fish_by_id(model):
    columns = {name: model.agents[name].tolist() for name in STATE}
    columns["age"] = [days / 365 for days in columns["age"]]
    return dict(zip(model.agents["id"], map(twin.Fish, *columns.values()), strict=True))


def forcing_at(years):
    """A feast, a year with a month of fierce predators, and a summer too hot for feeding."""
    warmth = 10 if years > 2.2 else 0
    return {
        "temperature": 9 - 8 * math.cos(2 * math.pi * (years - 0.12)) + warmth,
        "food": 200 if years < 1 else 16 if years < 2.2 else 0.05,
        "predation": 200 if 1.7 < years < 1.72 else 0.45,
        "natural_mortality": 0.35,
        "fishing": 0.2 + 0.1 * years,
    }


@pytest.mark.parametrize("steps_per_year", [12, 73])
def test_every_fish_follows_the_twin_through_feast_and_famine(baltic, steps_per_year):
    changes = {"initial.n_agents": 20, "options.steps_per_year": steps_per_year}
    energy = {f"prey.{name}.energy_density": 4.5 for name in baltic["prey"]}
    scenario = baltic.replace(changes | energy)
    p, dt = SimpleNamespace(**scenario["parameters"]), 1 / steps_per_year
    model = sp.Model(scenario)
    stock = fish_by_id(model)

    for step in range(int(2.7 * steps_per_year)):
        forcing = forcing_at((step + 0.5) * dt)
        model.step(1, **forcing)
        latest, found = model.latest, fish_by_id(model)
        ledger = twin.step(p, stock.values(), forcing, 4.5, latest["spawn"] > 0, dt)
        recruits = {key: found[key] for key in found.keys() - stock.keys()}
        assert bool(recruits) == (latest["recruits"] > 0)
        for fish in recruits.values():  # they were fished in the step in which they came
            ledger["deaths_fished"] += forcing["fishing"] * dt * fish.count
            ledger["catch"] += forcing["fishing"] * dt * fish.tonnes

        stock = {key: fish for key, fish in stock.items() if fish.count > 0} | recruits
        assert stock.keys() == found.keys()
        states = ([list(vars(each[key]).values()) for key in stock] for each in (found, stock))
        np.testing.assert_allclose(*states, rtol=1e-9, atol=1e-12, err_msg=f"step {step}")
        for name in LEDGER:
            assert latest[name] == pytest.approx(ledger[name], rel=1e-9), (step, name)

    series = model.result().series
    assert (series[LEDGER].max() > 0).all()
    assert series["growth"].min() < 0
