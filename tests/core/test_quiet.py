"""`--quiet` leaves out the summary, but never a warning."""

import queue

import pytest

import spelagent as sp
from spelagent.base.errors import warn
from spelagent.cli import held_warnings
from spelagent.plots.style import NotebookFigure

SHORT = ["adriatic-sardine", "--set", "years=1", "--set", "spin_up.years=4", "--quiet"]
IDLE = ["--set", "parameters.selectivity_length=12"]


@pytest.mark.parametrize("verb", ["run", "ensemble"])
def test_each_warning_is_printed_once(command, monkeypatch, verb):
    for outcome in (sp.Result, sp.Study):
        monkeypatch.setattr(outcome, "plot", lambda _: NotebookFigure((0.1, 0.1)))
    resuming = ["--resume"] if verb == "run" else []
    for _ in range(2):  # the second time, the work has finished and no input is read
        status, out, err = command(verb, *SHORT, *IDLE, *resuming)
        assert (status, out) == (0, "")
        assert err.count("Warning: The spin-up had not settled") == 1
        assert err.count("selectivity_length has no effect") == 1
        assert all(line.startswith("Warning: ") for line in err.splitlines())


def test_a_warning_that_the_summary_has_is_not_printed_before_it_too(command, monkeypatch):
    monkeypatch.setattr(sp.Result, "plot", lambda _: NotebookFigure((0.1, 0.1)))
    _, out, err = command("run", *SHORT[:-1], *IDLE)
    assert (out.count("has no effect"), err.count("has no effect")) == (1, 0)


def test_a_warning_comes_before_an_error(command):
    status, _, err = command("run", *SHORT, *IDLE, "--set", "forcing.food.source=none.csv")
    assert status == 2
    assert [line.split(":")[0] for line in err.splitlines()][-2:] == ["Warning", "Error"]


def test_a_warning_does_not_wait_for_a_long_run(monkeypatch):
    shown = queue.SimpleQueue()
    monkeypatch.setattr(held_warnings, "LONGEST_WAIT", 0)
    monkeypatch.setattr(held_warnings.typer, "echo", lambda text, err: shown.put(text))
    with held_warnings.holding():
        warn("doubt", "It is doubtful.")
        assert shown.get(timeout=60) == "Warning: It is doubtful."
    assert shown.empty()
