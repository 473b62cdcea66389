import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.cli import main
from spelagent.studies.execution import cluster, journal

distributed = pytest.importorskip("distributed")


def local_cluster(workers, folder, **changes):
    """Return a cluster on this machine, by default inside this process."""
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
        silence_logs=50,
        **{"processes": False} | changes,
    )


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        local_cluster(2, tmp_path_factory.mktemp("dask"), processes=True) as local,
        distributed.Client(local, set_as_default=False) as connected,
    ):
        yield connected


def test_the_command_runs_on_a_scheduler(small, client, tmp_path, blank_figures):
    (tmp_path / "small.toml").write_text(small.to_toml())
    command = ["ensemble", str(tmp_path / "small.toml"), "--out", str(tmp_path / "out")]
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--replicates", "2", "--scheduler", client.scheduler.address])
    expected = sp.ensemble(small, replicates=2).annual
    assert_frame_equal(sp.Study.load(tmp_path / "out").annual, expected, check_exact=True)


def test_a_calibration_is_the_same_there(small, client):
    observations = {"catch": pd.DataFrame({"year": [2000], "catch": [3000]})}
    arguments = {"priors": {"forcing.fishing.scale": (0, 4)}, "observations": observations}
    here, there = (sp.calibrate(small, **arguments, runs=4, client=c) for c in (None, client))
    assert_frame_equal(here.members, there.members, check_exact=True)


def test_a_worker_with_another_release_is_refused(small, client, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with pytest.raises(sp.InputError, match="same release"):
        sp.ensemble(small, client=client)


def test_only_a_client_is_taken_for_one(small):
    with pytest.raises(sp.InputError, match=r"dask\.distributed\.Client"):
        sp.ensemble(small, client=2)


def test_a_scheduler_without_the_package_is_explained(small, client, monkeypatch):
    def lacking(*arguments, **keywords):
        raise ModuleNotFoundError("No module named 'spelagent'")

    monkeypatch.setattr(distributed.scheduler, "deserialize", lacking)
    with pytest.raises(sp.InputError, match="scheduler cannot import spelagent"):
        sp.ensemble(small, client=client)


def test_a_worker_without_the_package_is_explained(small, client, monkeypatch):
    def import_another(function, name, real=client.run, **keywords):
        return real(function, "not_installed:__version__", **keywords)

    monkeypatch.setattr(client, "run", import_another)
    with pytest.raises(sp.InputError, match="worker lacks a package"):
        sp.ensemble(small, client=client)


def test_waiting_without_workers_is_pointed_out(client, monkeypatch):
    monkeypatch.setattr(cluster, "COUNT_EVERY", -1)
    monkeypatch.setattr(cluster, "LONG_WAIT", -1)
    workers = cluster.Cluster(client)
    workers.count()
    monkeypatch.setattr(client, "nthreads", dict)
    with pytest.warns(sp.InputWarning, match="lost all its workers"):
        workers.count()


def test_an_adaptive_cluster_is_shown_enough_work_to_grow(small, tmp_path, monkeypatch):
    with (
        local_cluster(0, tmp_path) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        waits = iter(range(200))

        def stop_once_all_are_there(*_):
            if len(local.scheduler.tasks) == 300 or next(waits) > 100:
                raise KeyboardInterrupt(local.sync(target))

        async def target():
            return local.scheduler.adaptive_target()

        monkeypatch.setattr("spelagent.studies.execution.dispatcher.PATIENCE", 0.05)
        monkeypatch.setattr(journal.Journal, "add", stop_once_all_are_there)
        with pytest.raises(KeyboardInterrupt) as stop:
            sp.ensemble(small, replicates=300, client=client)
    assert stop.value.args[0] == 30  # dask expects 0.5 s of a task, and plans for 5 s


def test_a_scheduler_that_dies_costs_no_finished_member(
    small, tmp_path, monkeypatch, begun, blank_figures
):
    arguments = {"replicates": 60, "out": tmp_path / "out"}
    with (
        local_cluster(1, tmp_path) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        saved = []

        def add(self, outcomes, real=journal.Journal.add):
            real(self, outcomes)
            saved.extend(outcomes)
            if len(saved) == 3:
                local.close()

        with monkeypatch.context() as patch, pytest.raises(sp.InputError, match="was lost"):
            patch.setattr(cluster, "MOST_TASKS", 0)
            patch.setattr(journal.Journal, "add", add)
            sp.ensemble(small, **arguments, client=client)
    begun.clear()
    assert not sp.ensemble(small, **arguments).members["failed"].any()
    assert len(begun) == 60 - len(saved) <= 57


def test_results_are_the_same_without_files_and_after_a_worker_is_killed(
    small, client, tmp_path, monkeypatch
):
    import psutil

    file = tmp_path / "sea.csv"
    days = pd.date_range("2000-01-01", "2019-12-31")  # long enough to travel on its own
    pd.DataFrame({"date": days, "temperature": 12 + days.month / 2}).to_csv(file, index=False)
    changes = {"forcing.temperature": {"source": file}, "spin_up": {"years": 1, "fishing": False}}
    scenario = small.replace(changes)
    arguments = {"vary": {"forcing.fishing.scale": [0, 1, 2, 3]}, "replicates": 10}
    expected = sp.ensemble(scenario, **arguments)
    # Dask now gives up on a task at its first dead worker, as it would at the fourth.
    monkeypatch.setattr(client.cluster.scheduler, "allowed_failures", 0)
    victims = [psutil.Process(client.cluster.workers[0].pid)]

    def submit(self, *task, real=cluster.Cluster.submit):
        file.unlink(missing_ok=True)
        return real(self, *task)

    def add(self, outcomes, real=journal.Journal.add):
        real(self, outcomes)
        if len(self._unwritten) >= 5 and victims:
            victims.pop().kill()

    monkeypatch.setattr(cluster.Cluster, "submit", submit)
    monkeypatch.setattr(journal.Journal, "add", add)
    study = sp.ensemble(scenario, **arguments, client=client)
    assert not victims
    for name, table in expected.tables.items():
        assert_frame_equal(study.tables[name], table, check_exact=True)
