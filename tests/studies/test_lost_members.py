from concurrent.futures import Future

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.studies.execution import member, runner
from spelagent.studies.execution.cluster import WorkerLostError

F = "forcing.fishing.scale"
pytestmark = pytest.mark.usefixtures("blank_figures")


def scenario_in(argument):
    """A spin-up is given its inputs, and a group its jobs."""
    return (argument[0].inputs if isinstance(argument, list) else argument).scenario


class Dying:
    """One worker that, as under dask, takes all its tasks with it when it dies."""

    def __init__(self, dies):
        self.dies, self.held, self.deaths, self.polls = dies, [], 0, 0

    def count(self):
        return 1

    def capacity(self):
        self.polls += 1
        if self.polls > 1:  # asked twice with nothing handed out in between
            self.work()
        return 6

    def largest_group(self):
        return 1

    def submit(self, task, *arguments):
        self.polls = 0
        self.held.append((Future(), task, arguments))
        return self.held[-1][0]

    def work(self):
        held, self.held = self.held, []
        dies = any(self.dies(self, task, scenario_in(first)) for _, task, (first, *_) in held)
        self.deaths += 4 * dies
        for future, task, arguments in held:
            if dies:
                future.set_exception(WorkerLostError(4))
            else:
                future.set_result(task(*arguments))

    def close(self):
        pass


@pytest.fixture
def on_workers(monkeypatch):
    monkeypatch.setattr("spelagent.studies.execution.dispatcher.PATIENCE", 0.02)

    def use(dies):
        workers = Dying(dies)
        monkeypatch.setattr(runner, "choose_workers", lambda *_: workers)
        return workers

    return use


def test_sound_members_outlast_pre_emptions(small, on_workers):
    arguments = {"vary": {F: [1, 2]}, "replicates": 4}
    expected = sp.ensemble(small, **arguments)
    workers = on_workers(lambda workers, *_: workers.deaths < 8)
    study = sp.ensemble(small, **arguments)
    assert workers.deaths == 8
    assert_frame_equal(study.members, expected.members)
    assert_frame_equal(study.annual, expected.annual, check_exact=True)


def test_only_a_member_that_kills_workers_is_lost_and_a_resume_retries_it(
    small, on_workers, tmp_path, begun
):
    arguments = {"vary": {F: range(8)}, "out": tmp_path}
    workers = on_workers(lambda _, task, scenario: scenario[F] == 2)
    with pytest.warns(sp.InputWarning, match="1 of 8 members failed.*lost: 12 workers.*again"):
        study = sp.ensemble(small, **arguments)
    assert study.members["failed"].tolist() == [scale == 2 for scale in range(8)]
    assert workers.deaths == 12
    assert_frame_equal(sp.Study.load(tmp_path).members, study.members)

    on_workers(lambda *_: False)
    begun.clear()
    resumed = sp.ensemble(small, **arguments)
    assert [inputs.scenario[F] for inputs in begun] == [2]
    assert not resumed.members["failed"].any()
    assert not sp.Study.load(tmp_path).warnings
    assert not (tmp_path / "unfinished").exists()


def test_a_spin_up_that_kills_workers_loses_only_its_own_members(small, on_workers):
    scenario = small.replace({"spin_up.years": 1})
    workers = on_workers(lambda _, task, each: task is member.spin_up and each["seed"] == 1)
    with pytest.warns(sp.InputWarning, match="2 of 4 members failed"):
        study = sp.ensemble(scenario, vary={"title": ["a", "b"]}, replicates=2)
    assert study.members["failed"].tolist() == [True, False, True, False]
    assert workers.deaths == 12
