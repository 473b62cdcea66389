"""The engine against a month written out in plain NumPy, with no shared code."""

from types import SimpleNamespace

import numpy as np
import pytest
from validation.urchin import scenario

import spelagent as sp
from spelagent.models.urchin.settings import size_at_release
from spelagent.simulation.scenario import config_of

STATE = ["reserve", "structural_length", "maturity", "buffer", "ageing_acceleration", "hazard"]


def live_a_month(animals, p, s_M, temperature, f, is_spawning, substeps):
    E, L, E_H, E_R, q, h = (animals[name].to_numpy() for name in STATE)
    s, dt = animals["multiplier"].to_numpy(), 30.5 / substeps
    c = np.exp(p.T_A / 293.15 - p.T_A / (temperature + 273.15))
    v, L_inf = c * s_M * p.v, s * s_M * p.kappa * p.p_Am / p.p_M
    starved = np.zeros(len(E), bool)
    for _ in range(substeps):
        V = L**3
        e = E / (s * p.p_Am / p.v * V)
        is_starving = e < L / L_inf
        p_S = c * p.p_M * V
        p_C = np.where(
            is_starving, p_S, E * (p.E_G * v / L + c * p.p_M) / (p.kappa * E / V + p.E_G)
        )
        dV = np.where(is_starving, 0, (p.kappa * p_C - p_S) / p.E_G)
        p_R = np.maximum((1 - p.kappa) * p_C - c * p.k_J * E_H, 0) * ~(is_starving | is_spawning)
        r = dV / V
        dq = (q * p.s_G * V / L_inf**3 + c * p.h_a) * e * (v / L - r) - r * q
        q, h = np.maximum(q + dt * dq, 0), np.maximum(h + dt * (q - r * h), 0)
        E_R, E_H = E_R + np.maximum(E_H + dt * p_R - p.E_Hp, 0), np.minimum(E_H + dt * p_R, p.E_Hp)
        E = E + dt * (f * c * s * s_M * p.p_Am * L**2 - p_C)
        L = np.cbrt(V + dt * dV)
        starved |= E <= 0
    return animals.assign(**dict(zip(STATE, (E, L, E_H, E_R, q, h), strict=True)), starved=starved)


def assert_mean_rates(month, rates, sexes):
    """`sexes` are those of the animals that lived through the month."""
    groups = {
        "juvenile": sexes == "none",
        "adult": sexes != "none",
        "male": sexes == "male",
        "female": sexes == "female",
    }
    for group, belongs in groups.items():
        means = rates.loc[sexes.index[belongs], ["length", "reserve", "buffer"]].mean()
        ours = [getattr(month, f"{group}_{name}_rate") for name in means.index]
        np.testing.assert_allclose(ours, means, 1e-8, 1e-12)


@pytest.mark.parametrize("substeps", [1, 10])
def test_every_animal_follows_the_equations_through_feast_and_famine(substeps):
    chosen = scenario(
        {"options.substeps": substeps, "output.agents_every": 1, "parameters.s_G": 0.5}
    )
    p = SimpleNamespace(**chosen["parameters"])
    s_M = size_at_release(config_of(chosen).parameters)[1]
    model = sp.Model(chosen)
    before = model.agents.to_frame().set_index("id")
    model.step(12)
    model.step(5, food=0.0)
    model.step(19)
    result = model.result()
    assert result.series[["deaths_starved", "broods", "new_adults"]].sum().min() > 0

    february = None
    for month, (_, after) in zip(
        result.series.itertuples(), result.agents.groupby("date"), strict=True
    ):
        after = after.set_index("id")
        is_spawning = before["brooding"].to_numpy() & (month.date.month in (3, 4, 5))
        twin = live_a_month(before, p, s_M, month.temperature, month.f, is_spawning, substeps)
        rates = (twin[STATE] - before[STATE]) / 30.5
        rates["length"] = rates["structural_length"] / p.delta_M
        assert_mean_rates(month, rates, after.loc[twin.index].query("fate == 'alive'")["sex"])
        if is_spawning.any():
            twin.loc[is_spawning, "buffer"] -= 0.52 / 3 * february["buffer"]
        assert after.loc[twin.index, "fate"].eq("starved").equals(twin["starved"])
        before = after[after["fate"] == "alive"]
        alive = before.index.intersection(twin.index)
        np.testing.assert_allclose(before.loc[alive, STATE], twin.loc[alive, STATE], 1e-9, 1e-15)
        february = before if month.date.month == 2 else february
