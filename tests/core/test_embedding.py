"""A model as a guest in someone else's process."""

import _thread
import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import spelagent as sp
from core.support import assert_same, assert_same_state, refused, sardine, short

CROWDED = {"spin_up.years": 0, "initial.adults": 20_000, "initial.fish_per_agent": 10_000}


class Meddler:
    """An engine that calls `meddle` each time that one of its methods returns."""

    def __init__(self, model, method, meddle):
        self._engine, self._method, self._meddle = model._simulation.engine, method, meddle
        model._simulation.engine = self

    def __getattr__(self, name):
        def call(*arguments, **options):
            returned = getattr(self._engine, name)(*arguments, **options)
            if name == self._method:
                self._method = None
                self._meddle()
            return returned

        return call


def press_ctrl_c():
    raise KeyboardInterrupt


@pytest.mark.engine
def test_ctrl_c_leaves_the_model_whole_at_a_step_boundary():
    scenario = sardine({"output.agents_every": 40})
    model, unbroken = sp.Model(scenario), sp.Model(scenario)
    timer = threading.Timer(0.02, _thread.interrupt_main)
    Meddler(model, "run", timer.start)
    with pytest.raises(KeyboardInterrupt):
        model.step(365 * 4000)
    timer.join()
    assert 0 < model.steps_taken < 365 * 4000
    model.step(10)
    unbroken.step(model.steps_taken)
    assert_same(model.result(), unbroken.result())


@pytest.mark.parametrize("after", ["run", "move_snapshots"])
def test_ctrl_c_never_loses_a_snapshot(after):
    scenario = sardine({"output.agents_every": 1})
    model, unbroken = sp.Model(scenario), sp.Model(scenario)
    Meddler(model, after, press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        model.step(20)
    unbroken.step(model.steps_taken)
    assert_same(model.result(), unbroken.result())


@pytest.mark.engine
def test_separate_models_run_side_by_side(each_model):
    models = [sp.Model(short(each_model)) for _ in range(3)]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda model: model.step(24), models[:2]))
    models[2].step(24)
    for model in models[:2]:
        assert_same_state(model, models[2])


@pytest.mark.parametrize(
    "use", [sp.Model.step, sp.Model.result, sp.Model.branch, lambda model: model.agents["id"]]
)
def test_a_second_thread_is_refused_even_between_the_engines_slices(use):
    model, errors = sp.Model(sardine()), []
    with ThreadPoolExecutor(1) as pool:
        Meddler(model, "run", lambda: errors.append(pool.submit(use, model).exception()))
        model.step(5)
        assert "in use by another thread" in str(errors[0])
        assert model.steps_taken == 5
        pool.submit(use, model).result()  # one after the other is fine


@pytest.mark.engine
def test_threads_that_fight_over_a_model_take_whole_steps_or_none():
    model, unbroken = sp.Model(sardine(CROWDED)), sp.Model(sardine(CROWDED))
    with ThreadPoolExecutor(4) as pool:
        errors = [task.exception() for task in [pool.submit(model.step, 5) for _ in range(20)]]
    assert all(isinstance(error, RuntimeError | None) for error in errors)
    unbroken.step(5 * errors.count(None))
    assert_same_state(model, unbroken)


def fork_after_threads():
    model = sp.Model(sardine(CROWDED), threads=2)
    model.step(2)
    child = multiprocessing.get_context("fork").Process(target=model.step, args=(2,), daemon=True)
    child.start()
    child.join(120)
    model.step(2)
    assert child.exitcode == 0


def test_a_fork_after_openmp_does_not_hang(start_child):
    child = start_child(fork_after_threads)
    child.join()
    assert child.exitcode == 0


def test_the_library_prints_nothing_and_leaves_the_process_as_it_was(tmp_path):
    script = """
import signal, sys, matplotlib, numpy as np, spelagent as sp
def process():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    return repr([dict.items(matplotlib.rcParams), handlers, np.geterr(), np.random.get_state()])
before = process()
sp.run(sp.Scenario.load("adriatic-sardine").replace({"years": 1, "spin_up.years": 1}), out="out")
assert process() == before and "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def ask_for_too_much():
    import resource

    model = sp.Model(sardine(CROWDED | {"output.agents_every": 1}), threads=1)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + 200_000_000,) * 2)
    for beyond_the_limits in (
        {"initial.adults": 10**9},
        {"years": 10**9},
        {"spin_up.years": 10**9},
    ):
        with refused("less than or equal to"):
            sardine(beyond_the_limits)
    for start in (sp.Model, sp.run):
        with refused("not enough memory"):
            start(sardine({"initial.adults": 10_000_000}), threads=1)
    with refused("not enough memory. .*output folder") as raised:
        model.step(3650)
    assert isinstance(raised.value, MemoryError)
    del model, raised
    assert len(sp.run(sardine(), threads=1).series) == 730


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_memory_cap_gives_a_clear_error_and_the_process_lives_on(start_child):
    child = start_child(ask_for_too_much)
    child.join()
    assert child.exitcode == 0
