import pytest
from validation.urchin import scenario

import spelagent as sp
from spelagent import _core

CROWD = {  # large enough for two threads
    "initial.numbers_at_age": [2000] * 6,
    "parameters.carrying_capacity": 20_000,
    "options.max_individuals": 10**5,
    "options.projection": "rcp26",
    "years": 2,
}


def assert_same(one, other):
    assert all(table.equals(other.tables[name]) for name, table in one.tables.items())


@pytest.mark.parametrize("path", _core.available_simd())
def test_paths_and_threads_give_the_same_bits(path, monkeypatch):
    reference = sp.run(scenario(CROWD), threads=1)
    monkeypatch.setenv("SPELAGENT_SIMD", path)
    assert_same(reference, sp.run(scenario(CROWD), threads=2))


@pytest.mark.parametrize("month", [0, 6, 11, 27])  # the start, spawning, release, a new year
def test_a_checkpoint_resumes_exactly(month, tmp_path):
    chosen = scenario({"years": 5, "options.projection": "rcp85", "output.agents_every": 7})
    model = sp.Model(chosen)
    model.step(month)
    model.save(tmp_path / "state.ckpt")
    model = sp.Model.load(tmp_path / "state.ckpt")
    model.step(60 - month)
    assert_same(sp.run(chosen), model.result())


def test_seeds_differ():
    one, other = (sp.run(scenario({"years": 2, "seed": seed})).series for seed in (1, 2))
    assert not one["density"].equals(other["density"])
