"""Short members run in groups, which changes no result."""

import gc
import weakref

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.time_loop import Simulation
from spelagent.studies.execution import dispatcher, member, workers
from spelagent.studies.execution.member import Job

F = "forcing.fishing.scale"


@pytest.fixture
def sizes(monkeypatch):
    """The size of each group that is handed out. Time sets no limit, so any machine agrees."""
    handed_out = []

    def run_group(jobs, *arguments, **keywords):
        handed_out.append(len(jobs))
        return member.run_group(jobs, *arguments, **keywords)

    monkeypatch.setattr(dispatcher, "run_group", run_group)
    monkeypatch.setattr(member, "USUAL_SECONDS", 1e6)
    monkeypatch.setattr(member, "LONGEST_SECONDS", 1e6)
    return handed_out


def study_of(scenario):
    scenario = scenario.replace({"spin_up.years": 1, "options.scheme": "fast"})
    with pytest.warns(sp.InputWarning, match="failed"):
        return sp.ensemble(scenario, vary={F: [0, 1, -1, 2]}, replicates=15, workers=1)


@pytest.mark.parametrize("longest", [1e6, -1], ids=["whole", "cut short"])
def test_groups_give_what_lone_members_give(small, sizes, monkeypatch, longest):
    monkeypatch.setattr(member, "LONGEST_SECONDS", longest)
    grouped = study_of(small)
    assert max(sizes) > 1
    assert (sum(sizes) == 45) == (longest > 0)  # or else some were handed out again

    sizes.clear()
    monkeypatch.setattr(workers, "LARGEST_GROUP", 1)
    alone = study_of(small)
    assert sizes == [1] * 45
    for name, table in alone.tables.items():
        assert_frame_equal(grouped.tables[name], table, check_exact=True)


def test_groups_shrink_towards_the_end(small, sizes):
    sp.ensemble(small.replace({"options.scheme": "fast"}), replicates=90, workers=1)
    assert (sizes[0], max(sizes), sizes[-1]) == (1, workers.LARGEST_GROUP, 1)


@pytest.mark.parametrize("limit", [(member, "USUAL_SECONDS"), (dispatcher, "MOST_GROUP_BYTES")])
def test_members_that_are_too_long_or_large_for_a_group_run_alone(small, sizes, monkeypatch, limit):
    monkeypatch.setattr(*limit, 0)
    sp.ensemble(small, replicates=10, workers=1)
    assert sizes == [1] * 10


def test_branches_with_a_long_history_run_alone(small, sizes):
    model = sp.Model(small.replace({"options.scheme": "fast", "years": 31}))
    model.step(30 * 365)
    sp.ensemble(model, replicates=10, workers=1)
    assert sizes == [1] * 10


@pytest.mark.parametrize(("wanted", "most_waiting"), [({"annual"}, 3), ({"series"}, 1)])
def test_members_with_a_row_per_step_do_not_wait_for_their_group(
    small, sizes, monkeypatch, wanted, most_waiting
):
    stepped, waiting = [], []

    def advance_to(simulation, *arguments, real=Simulation.advance_to):
        real(simulation, *arguments)
        stepped.append(weakref.ref(simulation))
        gc.collect()
        waiting.append(sum(each() is not None for each in stepped))

    monkeypatch.setattr(Simulation, "advance_to", advance_to)
    finished = member.run_group([Job(read_inputs(small))] * 3, lambda result: {}, wanted)
    assert [outcome.error for outcome in finished.outcomes] == [""] * 3
    assert max(waiting) == most_waiting
