"""The output `temperature` is value × scale + offset, so its indices are known exactly."""

import numpy as np
import pytest

import spelagent as sp
from spelagent.studies.output_names import OutputColumn
from spelagent.studies.sensitivity import _Design

pytest.importorskip("SALib")

VALUE, SCALE, OFFSET = (f"forcing.temperature.{key}" for key in ("value", "scale", "offset"))
IDLE = "forcing.fishing.scale"


def test_morris_finds_the_effects_of_a_sum(small):
    ranges = {IDLE: (0, 2), OFFSET: "normal(0, 0.5)", VALUE: (12, 18)}
    study = sp.sensitivity(small, ranges=ranges, outputs=["temperature", "catch"], samples=4)
    assert len(study.members) == 4 * (3 + 1)
    indices = study.indices.set_index("output")
    assert indices.loc["temperature", "key"].tolist() == [VALUE, OFFSET, IDLE]
    np.testing.assert_allclose(indices.loc["temperature", "mu_star"], [6, 1.96, 0], atol=1e-3)
    np.testing.assert_allclose(indices.loc["temperature", "sigma"], 0, atol=1e-9)
    assert indices.loc["catch", "key"].iloc[0] == IDLE


def test_sobol_finds_the_shares_of_a_product(small):
    ranges = {VALUE: (0, 10), SCALE: (0, 2)}
    study = sp.sensitivity(small, ranges=ranges, outputs="temperature", method="sobol", samples=64)
    indices = study.indices
    for name, exact in {"first_order": 3 / 7, "total": 4 / 7}.items():
        np.testing.assert_allclose(indices[name], exact, atol=0.1)
        assert ((indices[f"{name}_low"] < exact) & (exact < indices[f"{name}_high"])).all()
    assert len(study.plot().axes[0].patches) == 4


def test_sobol_matches_ishigami_even_with_some_runs_missing():
    design = _Design("sobol", ["a", "b", "c"], 1024, seed=0)
    a, b, c = (2 * np.pi * design.points - np.pi).T
    values = np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)
    values[[3, 4, 1000]] = np.nan
    with pytest.warns(sp.InputWarning, match="2 of 1024 samples are left out"):
        indices = design.indices(OutputColumn("y", "", "annual", "y", "", False), values)
    assert indices["key"].tolist() == ["a", "b", "c"]
    np.testing.assert_allclose(indices["first_order"], [0.3139, 0.4424, 0], atol=0.03)
    np.testing.assert_allclose(indices["total"], [0.5576, 0.4424, 0.2437], atol=0.03)


def test_a_constant_output_has_no_shares(small):
    arguments = {"ranges": {IDLE: (0, 2)}, "method": "sobol", "samples": 2, "replicates": 2}
    study = sp.sensitivity(small, outputs=["temperature", "catch"], **arguments)
    assert study.indices["total"].isna().tolist() == [True, False]
    assert len(study.plot().axes) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "fast"}, "no method"),
        ({"method": "sobol", "samples": 100}, "Give 64 or 128"),
        ({"outputs": ["biomas"]}, "Did you mean 'biomass'"),
        ({"outputs": ["at_age.weight"]}, "not a column of annual"),
        ({"ranges": {IDLE: 1}}, "two numbers"),
    ],
)
def test_bad_arguments_are_refused(small, arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.sensitivity(small, **{"ranges": {IDLE: (0, 2)}} | arguments)
