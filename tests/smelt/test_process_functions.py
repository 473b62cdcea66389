"""PyPath's twenty process functions: against PyPath's own, on arrays, and with bad input."""

import dataclasses
import importlib
import inspect
import random
import subprocess
import sys
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import spelagent as sp
from spelagent import ecosim

BALTIC = ecosim.SmeltParams.baltic_defaults()
BUDGET = ecosim.BioenergParams(0.02, -0.3, 2.6, 12, 0.1, 0.2, 5.2, 0.31, 4.0, 0.4)
TASTE = ecosim.PredationParams(8.0, 0.3)
EGGS = ecosim.ReproductionParams(150, 1.1, 0.02, 12, 0.6, 5, 25, 0.4, 3.5)
MOVES = ecosim.MovementParams(0.6, 0.5, 0.2, 0.3, 6.0, (4, 5, 9))
PREY = ecosim.ForagingParams(np.linspace(2, 6, 20), np.r_[0, np.linspace(2, 0.5, 19)])
LINE = sparse.csr_matrix(np.eye(4, k=1) + np.eye(4, k=-1))
PATCHES = (LINE, np.array([0.2, 0, 1, 0.5]), np.array([3.0, 1, 0, 2]), np.array([0.0, 4, 1, 9]))
FLOWS = np.random.default_rng(1).uniform(0, 9, (9, 9)) * (np.arange(81).reshape(9, 9) % 4 > 0)
MODULES = ("bioenergetics", "predation", "reproduction", "behavior", "integration")


@pytest.fixture(scope="module")
def theirs():
    pytest.importorskip("pypath")
    return {
        name: item
        for module in (importlib.import_module(f"pypath.ibm.{name}") for name in MODULES)
        for name, item in inspect.getmembers(module, inspect.isfunction)
        if item.__module__ == module.__name__
    }


def shoal(size=40):
    draw = np.random.default_rng(2).uniform
    return [
        ecosim.SuperIndividual(
            k, draw(1, 1e4), draw(1, 90), draw(2, 25), 2.0, draw(0, 2), k % 4, k % 3 > 0, k % 2
        )
        for k in range(size)
    ]


def assert_alike(ours, expected):
    if isinstance(expected, list) and expected and dataclasses.is_dataclass(expected[0]):
        ours, expected = ([dataclasses.astuple(one) for one in each] for each in (ours, expected))
    np.testing.assert_allclose(np.array(ours, float), np.array(expected, float), rtol=1e-12)


def test_all_of_pypaths_names_are_here_with_its_arguments(theirs):
    from pypath import ibm

    classes = {name: getattr(ibm, name) for name in ibm.__all__ if name != "SmeltIBM"}
    assert len(theirs) == 20
    for name, item in (theirs | classes).items():
        expected, ours = (
            [(a.name, a.default) for a in arguments if a.kind is not a.KEYWORD_ONLY]
            for arguments in (
                inspect.signature(each).parameters.values()
                for each in (item, getattr(ecosim, name))
            )
        )
        assert ours == expected, name
    np.testing.assert_equal(asdict(BALTIC), asdict(ibm.SmeltParams.baltic_defaults()))
    assert ecosim.metabolism(9, 4, ibm.SmeltParams.baltic_defaults()) == ecosim.metabolism(
        9, 4, BALTIC.bioenerg
    )


WEIGHTS, WARMTH = [0.1, 0.11, 3, 40, 1e5], [-1, 6, 6.5, 12, 25]
ELEMENTWISE = {
    "q10_temperature_factor": ([WARMTH, [10, 8, 9, 12, 4], [1, 2, 2.1, 3, 0.5]], []),
    "allometric_length": ([[-1, 0, 0.5, 40, 1e5], [1, 2, 3, 4, 5.5], [1, 1, 0.2, 0.3, 0.33]], []),
    "metabolism": ([WEIGHTS, WARMTH], [BUDGET]),
    "assimilation": ([[0, *WEIGHTS]], [BUDGET]),
    "growth_step": (
        [
            WEIGHTS,
            [0, 0.01, 1, 4, 9],
            [0, 0, 9, 50, 0],
            WARMTH,
            [0, 1, 0, 1, 1],
            [1, 1, 0.1, 0.1, 1],
        ],
        [BUDGET],
    ),
    "size_selectivity": ([[-1, 0, 1e-9, 3, 8, 25]], [TASTE]),
    "calculate_fecundity": ([[-1, 0, *WEIGHTS]], [EGGS]),
    "larval_survival_probability": ([[60, 120, 130.5], [120, 120, 100]], [EGGS]),
    "should_migrate": ([[5, 6, 6.1, 9, 9], [4, 4, 4, 3, 9]], [MOVES]),
}


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_numbers_and_arrays_give_what_pypath_gives(theirs, name):
    (columns, params), ours = ELEMENTWISE[name], getattr(ecosim, name)
    rows = list(zip(*columns, strict=True))
    expected = [theirs[name](*row, *params) for row in rows]
    singly = [ours(*row, *params) for row in rows]
    assert_alike(singly, expected)
    assert type(singly[-1]) is type(expected[-1])
    assert_alike(np.transpose(ours(*columns, *params)), expected)


def test_arrays_broadcast():
    table = ecosim.metabolism(np.array([[1], [10]]), pd.Series([4, 10, 20]), BALTIC)
    assert table.shape == (2, 3)
    assert table[0, 1] == pytest.approx(0.0033)
    assert ecosim.size_selectivity([], TASTE).shape == (0,)


@pytest.mark.parametrize("rate", [0, 0.45, 9])
@pytest.mark.parametrize("size", [0, 1, 40])
def test_predation_follows_pypath(theirs, rate, size):
    fish = shoal(size)
    for name in ("distribute_mortality", "apply_predation_mortality"):
        ours = getattr(ecosim, name)(fish, rate, 0.2, TASTE)
        assert isinstance(ours, list)
        assert_alike(ours, theirs[name](fish, rate, 0.2, TASTE))
    assert fish == shoal(size)


@pytest.mark.parametrize("kind", [pd.DataFrame, dict, lambda c: ecosim.SuperIndividual(**c)])
def test_a_table_of_fish_does_as_a_list_does(kind):
    fish = shoal()
    table = kind({name: column.to_numpy() for name, column in pd.DataFrame(fish).items()})
    assert_alike(ecosim.spawn(table, 9, EGGS), ecosim.spawn(fish, 9, EGGS))
    for process in (
        lambda fish: ecosim.apply_predation_mortality(fish, 9, 0.2, TASTE),
        lambda fish: ecosim.move_individual(fish, *PATCHES, MOVES, np.random.default_rng(1)),
    ):
        after = process(table)
        assert type(after) is type(table)
        columns = asdict(after) if dataclasses.is_dataclass(after) else after
        assert_alike(pd.DataFrame(columns), pd.DataFrame(process(fish)))
        assert process(fish) != fish


@pytest.mark.parametrize("temperature", [4.9, 5, 12])
def test_spawning_follows_pypath(theirs, temperature):
    expected = [theirs["spawn"](one, temperature, EGGS) for one in shoal()]
    assert_alike([ecosim.spawn(one, temperature, EGGS) for one in shoal()], expected)
    assert_alike(ecosim.spawn(shoal(), temperature, EGGS), expected)


def test_recruits_follow_pypath(theirs):
    random.seed(3)
    expected = []
    for eggs, patch in ((1e6, 2), (10, 0), (5e3, 1)):
        expected += theirs["create_recruits"](eggs, 110, 120, patch, 7 + len(expected), EGGS, 3)
    random.seed(3)
    assert_alike(ecosim.create_recruits([1e6, 10, 5e3], 110, 120, [2, 0, 1], 7, EGGS, 3), expected)
    assert len(expected) == 6


@pytest.mark.parametrize("moves", [MOVES, ecosim.MovementParams(0.3, 0, 0, 0, 4)])
def test_movement_follows_pypath(theirs, moves):
    expected = [theirs["calculate_movement_probabilities"](k, *PATCHES, moves) for k in range(4)]
    assert_alike(ecosim.calculate_movement_probabilities(2, *PATCHES, moves), expected[2])
    assert_alike(ecosim.calculate_movement_probabilities(range(4), *PATCHES, moves), expected)
    first, second, third = (np.random.default_rng(5) for _ in range(3))
    moved = [theirs["move_individual"](one, *PATCHES, moves, first) for one in shoal()]
    assert [ecosim.move_individual(one, *PATCHES, moves, second) for one in shoal()] == moved
    assert ecosim.move_individual(shoal(), *PATCHES, moves, third) == moved


@pytest.mark.filterwarnings("ignore:adaptive_forage gave")
def test_foraging_follows_pypath(theirs):
    draw, rations = np.random.default_rng(4), [0, 0.3, 30, 3000]
    for kinds in list(range(9)) * 5:
        amounts = 10 ** draw.uniform(-1, 3, kinds) * (draw.random(kinds) > 0.1)
        prey = dict(zip(draw.permutation(20).tolist(), amounts, strict=False))
        expected = [theirs["adaptive_forage"](prey, ration, 10, PREY) for ration in rations]
        assert ecosim.adaptive_forage(prey, 30, 10, PREY) == pytest.approx(expected[2], rel=1e-12)
        ours = ecosim.adaptive_forage(prey, rations, 10, PREY)
        assert list(ours) == list(prey)
        for index, eaten in ours.items():
            assert_alike(eaten, [meal[index] for meal in expected])


def test_foraging_beyond_the_ration_is_pointed_out_and_can_be_avoided():
    with pytest.warns(sp.InputWarning, match="more than max_consumption"):
        assert ecosim.adaptive_forage({1: 9, 2: 0}, 2, 10, BALTIC) == {1: 4, 2: 0}
    assert ecosim.adaptive_forage({1: 9, 2: 0}, 2, 10, BALTIC, legacy=False) == {1: 2, 2: 0}
    assert_alike(ecosim.adaptive_forage([0, 9, 3], [2, 4], 10, BALTIC), [[0, 1.5, 0.5], [0, 3, 1]])


def test_the_flows_of_a_food_web_follow_pypath(theirs):
    for group in range(1, 9):
        for name in ("extract_prey_availability", "extract_predation_pressure"):
            assert getattr(ecosim, name)(FLOWS, group, 7) == theirs[name](FLOWS, group, 7)
    one = ecosim.extract_predation_pressure(FLOWS, 3, 8)
    assert_alike(ecosim.extract_predation_pressure([FLOWS, 2 * FLOWS], 3, 8), [one, 2 * one])
    assert_alike(ecosim.extract_prey_availability(FLOWS, [2, 3], 8)[5], FLOWS[5, 2:4])

    derivatives = np.ones((2, 9))
    appliers = theirs["apply_ibm_to_derivative"], ecosim.apply_ibm_to_derivative
    for apply, derivative in zip(appliers, derivatives, strict=True):
        group = ecosim.SmeltIBM(4, 8, legacy=True)
        group.initialize_from_ecosim(2.0, {}, 20)
        apply(derivative, FLOWS, np.full(9, 2.0), group, {"month": 4}, 1 / 12)
    assert_alike(*derivatives)
    assert (derivatives != 1).sum() > 8


def test_the_check_of_a_step_follows_pypath(theirs):
    cases = [(2, [0, 1]), (-0.01, [0, -3]), (2, [-0.5, -0.25]), (0, [])]
    steps = [ecosim.IBMStepResult(b, 0, np.array(eaten), 0, 0) for b, eaten in cases]
    expected = [theirs["check_ibm_mass_balance"](step) for step in steps]
    assert [ecosim.check_ibm_mass_balance(step) for step in steps] == expected
    assert_alike(np.transpose(ecosim.check_ibm_mass_balance(steps)), expected)
    assert ecosim.check_ibm_mass_balance(replace(steps[0], biomass=np.nan)) == (False, np.inf)
    with pytest.warns(sp.InputWarning, match="tolerance has no effect"):
        ecosim.check_ibm_mass_balance(steps[0], 0.5)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("metabolism", (0, 9, BUDGET), "weight is 0"),
        ("metabolism", ([1, np.nan], 9, BUDGET), r"weight\[1\] is nan"),
        ("metabolism", (1, 283, BUDGET), "temperature is 283.*-50 to 100"),
        ("metabolism", ("1", 9, BUDGET), "weight is '1'"),
        ("metabolism", ([1, 2], [1, 2, 3], BUDGET), r"weight \(2,\), temperature \(3,\)"),
        ("metabolism", (1, 9, TASTE), "Give a BioenergParams"),
        ("metabolism", (1, 9, replace(BUDGET, q10=-2)), "params.q10 is -2"),
        ("growth_step", (1, 1, 1, 9, 2, 0.1, BUDGET), "is_mature is 2"),
        ("distribute_mortality", (shoal(), -1, 0.1, TASTE), "total_mortality_rate is -1"),
        ("distribute_mortality", ([1, 2], 1, 0.1, TASTE), "has no n_represented"),
        ("distribute_mortality", (shoal()[0], 1, 0.1, TASTE), "the whole stock"),
        ("spawn", (replace(shoal()[0], weight=None), 9, EGGS), "individual.weight is None"),
        ("create_recruits", (1e6, 110, 120, 0, 0, EGGS, 0), "n_super_individuals is 0"),
        ("calculate_movement_probabilities", (4, *PATCHES, MOVES), "from 0 to 3"),
        ("calculate_movement_probabilities", (0, np.eye(3), *PATCHES[1:], MOVES), "4 × 4"),
        ("move_individual", (shoal()[0], *PATCHES, MOVES, 1), "rng is 1"),
        ("should_migrate", (9, 13, MOVES), "month is 13"),
        ("should_migrate", (9, 3, replace(MOVES, migration_months=[0])), "migration_months"),
        ("adaptive_forage", ({1: -1}, 1, 9, PREY), r"prey_available\[1\] is -1"),
        ("adaptive_forage", ({25: 1}, 1, 9, PREY), "index from 0 to 25"),
        ("extract_prey_availability", (FLOWS, 0, 8), "predator_idx is 0"),
        ("extract_predation_pressure", (FLOWS[:3], 1, 8), "square matrix"),
        ("check_ibm_mass_balance", (2.0,), "result is 2.0"),
        (
            "apply_ibm_to_derivative",
            ([0] * 9, FLOWS, [1] * 9, ecosim.SmeltIBM(4, 8), {}, 1),
            "in place",
        ),
    ],
)
def test_bad_input_is_explained(name, arguments, message):
    with pytest.raises(sp.InputError, match=message):
        getattr(ecosim, name)(*arguments)


def test_the_functions_need_no_pypath():
    script = """
import sys
sys.modules["pypath"] = None
from spelagent.ecosim import SmeltParams, create_recruits
(recruit,) = create_recruits(1e8, 120, 120, 0, 0, SmeltParams.baltic_defaults())
print(round(recruit.total_biomass_tonnes(), 6))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["0.5"], done.stderr
