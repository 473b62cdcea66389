"""Processes in runs, models and studies."""

import functools

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from evaluation.stocks import evaluated, stock
from processes.small_runs import NAMES, sardine, short
from spelagent.folder_run import FolderRun, StoppedError
from spelagent.simulation.processes.identity import identity_of
from studies.conftest import blank_figures  # noqa: F401


def predation_at(rate):
    def predation(model):
        factor = model.random.uniform(0.5, 1.5)
        model.agents.set("extra_mortality", rate * factor)
        model.record("factor", factor, "1/y")

    return predation


class Counter:
    def __init__(self):
        self.calls = 0

    def __call__(self, model):
        self.calls += 1
        model.record("calls", self.calls)


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_process_that_only_looks_changes_no_bit(name):
    def look(model):
        model.record("agents", sum(len(each["id"]) for each in model.agents.groups.values()))

    series = sp.run(short(name), processes=[sp.Process(look, every=5)]).series
    assert_same(series.drop(columns="agents"), sp.run(short(name)).series)


def test_when_processes_run():
    steps, early = [], []
    processes = [
        sp.Process(lambda model: steps.append(model.steps_taken), every=100),
        sp.Process(lambda model: early.append(model.date.year), every=365, spin_up=True),
    ]
    model = sp.Model(sardine(changes={"spin_up.years": 2}), processes=processes)
    model.step(150)
    model.step(151)
    assert (steps, early) == ([0, 100, 200, 300], [1998, 1999, 2000])


def test_a_run_a_model_and_a_checkpoint_agree(tmp_path):
    result = sp.run(sardine(), processes=[predation_at(1)], out=tmp_path / "run")
    model = sp.Model(sardine(), processes=[predation_at(1)])
    model.step(100)
    model.save(tmp_path / "saved")
    for others in ([], [predation_at(2)], [sp.Process(predation_at(1), every=2)]):
        with pytest.raises(sp.InputError, match="other processes"):
            sp.Model.load(tmp_path / "saved", processes=others)
    model = sp.Model.load(tmp_path / "saved", processes=[predation_at(1)]).branch()
    model.step(265)
    assert_same(model.result().series, result.series)
    assert result.series["factor"].nunique() == 365
    assert result.annual["factor"][0] == pytest.approx(result.series["factor"].mean())
    loaded = sp.Result.load(tmp_path / "run")
    assert loaded.units["annual"]["factor"] == "1/y"
    assert "Processes written in Python were used: 'predation'" in loaded.summary()


def test_a_run_folder_resumes_only_with_its_own_processes(tmp_path):
    run = functools.partial(FolderRun, sardine(), tmp_path, resume=True)
    with pytest.raises(StoppedError):
        run(processes=[predation_at(1)], should_stop=lambda: True)()
    for _ in ("unfinished", "finished"):
        with pytest.raises(sp.InputError, match="other processes"):
            run(processes=[predation_at(2)])()
        result = run(processes=[predation_at(1)])()
    assert_same(result.series, sp.run(sardine(), processes=[predation_at(1)]).series)


def script(code):
    scope = {"__name__": "script", "np": np, "pd": pd}
    exec(code, scope)
    return scope["process"]


def test_what_makes_a_process_the_same():
    code = "a = np.ones(2)\nt = pd.Series([3])\nf = lambda: 4\ndef process(m, b=5): a * t * f() * 6"
    assert identity_of(script(code)) == identity_of(script(f"# a comment\n\n{code}"))
    edits = [code.replace(digit, "7") for digit in "23456"]
    assert len({identity_of(script(each)) for each in [code, *edits]}) == 6


@pytest.mark.parametrize(
    "helper",
    [
        "from scipy.interpolate import interp1d; f = interp1d([0, 1], [2, 7])",
        "from scipy.interpolate import CubicSpline; f = CubicSpline([0, 1], [2, 7])",
        "from scipy.interpolate import RegularGridInterpolator as R; g = R([[0, 1]], [2, 7])\n"
        "def f(x): return g([x])",
        "from scipy import stats; f = stats.norm(7).cdf",
        "f = np.polynomial.Polynomial([2, 7])",
        "f = np.vectorize(lambda x: 7 * x)",
        "import functools; f = functools.cache(lambda x: 7 * x)",
        "import types; p = types.SimpleNamespace(a=7); f = lambda x: p.a",
        "import types; p = types.ModuleType('mine'); p.a = 7; f = lambda x: p.a",
        "import threading; lock = threading.Lock(); f = lambda x: (lock, 7)",
        "g = np.random.default_rng(7); f = lambda x: g.normal(x)",
        "class Rates: a = 7\nf = lambda x: Rates.a",
        "class Rates: __slots__ = ('a',)\np = Rates(); p.a = 7; f = lambda x: p.a",
        "class Rates:\n def __init__(self): self.a = 7\nf = lambda x: Rates().a",
        "import dataclasses\n@dataclasses.dataclass\nclass Rates:\n a = 2\n"
        " def __post_init__(self): self.b = 7\nf = lambda x: Rates().b",
        "class Rates(dict):\n def at(self, x): return 7\nf = Rates().at",
        "import typing\nclass Rates(typing.NamedTuple):\n a: int\n def at(self, x): return 7\n"
        "f = Rates(2).at",
        "import collections; p = collections.defaultdict(lambda: 7); f = lambda x: len(p)",
        "f = lambda x: f.a; f.a = 7",
        "a = 7\ndef f(x):\n class Rates: b = a",
        "a = 7; f = lambda x: (a, 'append')",
    ],
)
def test_the_data_in_an_object_counts_and_using_it_does_not(helper):
    code = f"{helper}\ndef process(model): f(0.5)"
    used = script(code)
    used(None)
    assert identity_of(used) == identity_of(script(code))
    assert identity_of(used) != identity_of(script(code.replace("7", "8")))


def test_a_process_may_refer_to_its_own_model(tmp_path):
    model = None
    model = sp.Model(sardine(), processes=[lambda _: model.record("n", len(model.agents))])
    model.step(2)
    model.save(tmp_path / "saved.checkpoint")


@pytest.mark.parametrize(
    ("process", "message"),
    [
        (lambda model: 1 / (40 - model.steps_taken), "2000-02-10, with ZeroDivisionError"),
        (lambda model: model.step(), "cannot step"),
        (lambda model: model.record("biomass", 1), "already have a column"),
        (lambda model: model.record("many", model.agents["count"]), "one finite number"),
    ],
)
def test_an_exception_names_the_process_and_the_date(process, message):
    with pytest.raises(sp.InputError, match=f"process 'mine' failed on .*{message}"):
        sp.run(sardine(), processes=[sp.Process(process, name="mine")])


def test_members_have_their_own_state_and_numbers(tmp_path):
    scenario, processes = sardine(changes={"spin_up.years": 1}), [predation_at(1), Counter()]
    ensemble = functools.partial(
        sp.ensemble, scenario, vary={"years": [1, 2]}, replicates=2, out=tmp_path / "study"
    )
    study = ensemble(processes=processes, workers=2)
    first = study.annual.query("year == 2000")
    assert set(first["calls"]) == {183}
    assert first["factor"].nunique() == 2
    alone = sp.run(scenario, processes=[predation_at(1)])
    assert first["biomass"].iloc[0] == alone.annual["biomass"][0]
    assert "'predation', 'Counter'" in study.summary()
    assert_same(ensemble(processes=processes).annual, study.annual)
    for others in ([], [predation_at(2), Counter()]):
        with pytest.raises(sp.InputError, match="differs in processes"):
            ensemble(processes=others)
    sp.report(study, out=tmp_path / "page.html")
    assert "Ask the author" in (tmp_path / "page.html").read_text("utf-8")


def test_branches_in_a_study_keep_the_models_processes():
    model = sp.Model(sardine(), processes=[predation_at(1)])
    model.step(10)
    alone = sp.run(sardine(), processes=[predation_at(1)])
    assert sp.ensemble(model).annual["deaths_extra"][0] == alone.annual["deaths_extra"][0]


def test_a_recorded_value_can_be_a_studys_output():
    study = sp.sensitivity(
        sardine(),
        ranges={"forcing.food.scale": (0.004, 0.006)},
        outputs=["seen"],
        samples=4,
        processes=[sp.Process(lambda model: model.record("seen", len(model.agents)), every=30)],
    )
    assert not study.members["failed"].any()


def test_processes_act_in_an_evaluations_projection():
    def later_predation(model):
        model.agents.set("extra_mortality", 0.5 * (model.date.year > 2007))

    plain, eaten = (
        sp.evaluate(
            stock(),
            rules={"f": {"f": 0.3}},
            blim=1,
            years=3,
            replicates=2,
            trajectories=True,
            processes=each,
        )
        for each in ([], [sp.Process(later_predation, every=73)])
    )
    assert_same(plain.tables["history"], eaten.tables["history"])
    assert (eaten.tables["trajectories"]["ssb"] < 0.9 * plain.tables["trajectories"]["ssb"]).all()
    assert "'later_predation'" in eaten.summary()


def test_an_evaluation_tables_what_is_recorded():
    def watch(model):
        model.record("seen", model.latest["biomass"] if model.steps_taken else 0, "t")
        model.record("days_watched", 1, "d", yearly="sum")
        model.record("anno", model.date.year)

    study = evaluated({"f": {"f": 0.3}}, years=2, processes=[watch])
    assert not study.members["failed"].any()
    assert study.history["anno"].tolist() == [2005, 2006, 2007]
    assert study.annual["anno_50"].tolist() == [2008, 2009]
    assert study.trajectories["days_watched"].tolist() == [365] * 4
    assert study.units["annual"]["seen_95"] == study.units["trajectories"]["seen"] == "t"
    with pytest.raises(sp.InputError, match="own column 'target'"):
        evaluated({"f": {"f": 0.3}}, processes=[lambda model: model.record("target", 1)])


def test_a_stock_is_fitted_and_evaluated_with_its_processes(tmp_path, blank_figures):  # noqa: F811
    def eating(factor):
        def appetite(model):
            model.agents.set("feeding_factor", factor)
            model.record("factor", factor)

        return sp.Process(appetite, every=73)

    fit = functools.partial(sp.fit_stock, "example", last_year=1997, skill=False)
    hungry = fit(processes=[eating(0.8)], out=tmp_path)
    assert not hungry.estimates.equals(fit().estimates)
    assert "'appetite' (every 73 steps)" in hungry.summary()
    with pytest.raises(sp.InputError, match="differs in processes"):
        fit(out=tmp_path)
    with pytest.raises(sp.InputError, match=r"'<lambda>' failed on .*ZeroDivisionError"):
        fit(processes=[lambda model: 1 / 0])

    for others in ([], [eating(0.7)]):
        with pytest.raises(sp.InputError, match="fitted with other processes"):
            evaluated({"f": {"f": 0.3}}, tmp_path, processes=others)
    later = sp.Process(lambda model: model.record("later", 1), every=73)
    study = evaluated({"f": {"f": 0.3}}, tmp_path, years=1, processes=[eating(0.8), later])
    assert "later" not in study.history
    np.testing.assert_allclose(study.history["factor"], 0.8)
    np.testing.assert_allclose(study.annual[["factor_50", "later_50"]], [[0.8, 1]])


def test_a_cluster_gives_what_threads_give(tmp_path):
    from studies.test_cluster import distributed, local_cluster

    ensemble = functools.partial(sp.ensemble, sardine(), replicates=2, processes=[predation_at(1)])
    with (
        local_cluster(1, tmp_path) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert_same(ensemble(client=client).annual, ensemble().annual)
