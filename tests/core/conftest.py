import multiprocessing
from typing import NamedTuple

import pytest

import spelagent as sp
from core.support import BUILT_IN, QuickFigure, one_of_each_model
from spelagent.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(params=BUILT_IN)
def built_in(request):
    """The name of each built-in scenario."""
    return request.param


@pytest.fixture(params=one_of_each_model())
def each_model(request):
    """The name of one built-in scenario for each model."""
    return request.param


@pytest.fixture
def quick_figure(monkeypatch):
    monkeypatch.setattr(sp.Result, "plot", QuickFigure)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return Outcome(exit_.value.code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def start_child():
    """Calls a function in a new process, which has the slow imports behind it."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        pytest.skip("needs POSIX signals and limits")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", "spelagent.cli", "spelagent.folder_run"])
    children = []

    def start(function, *arguments):
        children.append(context.Process(target=function, args=arguments))
        children[-1].start()
        return children[-1]

    yield start
    for child in children:
        child.kill()
        child.join()
