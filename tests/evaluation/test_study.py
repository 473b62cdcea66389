"""An evaluation as a study: its workers, its folder, its command and its report."""

import _thread
import functools
import re
import time

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from core.support import refused
from evaluation.stocks import evaluated, stock
from spelagent.cli import main
from spelagent.studies.evaluation import cases, closed_loop

RULES = {"f": {"f": 0.3}, "own": lambda seen: 0.2 * seen.ssb}
PLAN = """
[rules."<b>MSY</b> $rule$"]
f = 0.3
trigger = 50_000

[futures.present]

[futures."warm sea"]
forcing.temperature.offset = { to = 2 }

[futures.projected]
forcing.temperature = { source = "ahead.csv" }
"""


def assert_same(study, expected):
    for name, table in expected.tables.items():
        assert_frame_equal(study.tables[name], table, check_exact=True)


def test_any_number_of_workers_and_a_cluster_give_one_answer(tmp_path):
    expected = evaluated(RULES)
    assert_same(evaluated(RULES, workers=3), expected)
    distributed = pytest.importorskip("distributed")
    from studies.test_cluster import local_cluster

    with (
        local_cluster(2, tmp_path) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        assert_same(evaluated(RULES, workers=None, client=client), expected)


@pytest.mark.parametrize("scheme", ["coarse", "fast"])
def test_the_size_of_a_batch_changes_no_bit(scheme, monkeypatch):
    rules = RULES | {"escape": {"escapement": 50_000, "max_change": 0.3}}
    expected = evaluated(rules, replicates=19, scheme=scheme)
    for size in (1, 5):
        monkeypatch.setattr(cases, "COARSE_BATCH", size)
        monkeypatch.setattr(cases, "DAILY_BATCH", size)
        assert_same(evaluated(rules, replicates=19, scheme=scheme), expected)


def test_it_resumes_in_other_batches_without_running_a_replicate_twice(
    tmp_path, monkeypatch, blank_figures
):
    size = {"tune": "f", "years": 2, "blim": 50_000, "replicates": 6}
    expected, run, ran = evaluated(RULES, **size), closed_loop.ClosedLoop.run, []

    def counting(loop, replicates, *arguments, most=None):
        if most and len(ran) >= most:
            raise KeyboardInterrupt
        ran.extend(replicates)
        return run(loop, replicates, *arguments)

    monkeypatch.setattr(cases, "COARSE_BATCH", 2)
    monkeypatch.setattr(closed_loop.ClosedLoop, "run", functools.partialmethod(counting, most=14))
    with pytest.raises(KeyboardInterrupt):
        evaluated(RULES, out=tmp_path, **size)
    assert len(ran) == 14
    monkeypatch.setattr(cases, "COARSE_BATCH", 1000)
    monkeypatch.setattr(closed_loop.ClosedLoop, "run", counting)
    assert_same(evaluated(RULES, out=tmp_path, **size), expected)
    assert len(ran) == len(expected.members)


def test_a_folder_that_was_begun_under_the_fast_scheme_keeps_it(tmp_path, blank_figures):
    begun = evaluated(RULES, out=tmp_path, scheme="fast")
    assert_same(evaluated(RULES, out=tmp_path), begun)
    with refused("it differs in scheme"):
        evaluated(RULES, out=tmp_path, scheme="coarse")
    assert evaluated(RULES, out=tmp_path, force=True).arguments["scheme"] == "coarse"


def test_an_interruption_does_not_wait_for_a_batch_of_a_slow_rule():
    calls = []

    def slow(seen):
        calls.append(seen.year)
        if len(calls) == 3:
            _thread.interrupt_main()
        time.sleep(0.02)
        return 0

    with pytest.raises(KeyboardInterrupt):
        evaluated({"slow": slow}, replicates=1000)
    assert len(calls) < 1000


def test_a_replicate_that_the_engine_refuses_costs_the_others_nothing(monkeypatch):
    expected, projection_of = evaluated(RULES, replicates=4), closed_loop.projection_of

    def refusing(setup, replicates, *arguments):
        if 1 in replicates:
            raise sp.InputError("too many fish.")
        return projection_of(setup, replicates, *arguments)

    monkeypatch.setattr(closed_loop, "projection_of", refusing)
    with pytest.warns(sp.InputWarning, match="failed in 1 of 4 runs.*too many fish"):
        study = evaluated(RULES, replicates=4)
    others = expected.trajectories.query("replicate != 1").reset_index(drop=True)
    assert_frame_equal(study.trajectories, others, check_exact=True)


def test_the_summary_names_the_scheme_and_why():
    assert "Numerical scheme: coarse" in evaluated(RULES).summary()
    assert "Numerical scheme: accurate." in evaluated(RULES, scheme="accurate").summary()
    study = evaluated(RULES, futures={"same": {}, "varied": {"options.selectivity": "length"}})
    assert "fast, since the quicker coarse scheme cannot serve selectivity by" in study.summary()
    assert study.arguments["scheme"] == "fast"


def test_a_changed_function_is_another_study(tmp_path, blank_figures, begun):
    def taking(share):
        return {"own": lambda seen: share * seen.ssb}

    evaluated(taking(0.1), out=tmp_path)
    evaluated(taking(0.1), out=tmp_path)
    with refused("differs in rules.own.function"):
        evaluated(taking(0.2), out=tmp_path)
    assert len(begun) == 1


def test_the_command_reads_a_file_and_the_report_speaks_the_users_words(tmp_path):
    (tmp_path / "stock.toml").write_text(stock(years=3).to_toml())
    (tmp_path / "rules.toml").write_text(PLAN)
    months = [f"{year}-{month:02},16\n" for year in (2008, 2009) for month in range(1, 13)]
    (tmp_path / "ahead.csv").write_text("month,temperature\n" + "".join(months))
    files = [str(tmp_path / "stock.toml"), "--rules", str(tmp_path / "rules.toml")]
    size = ["--blim", "35000", "--years", "2", "--replicates", "2", "--scan", "0.2,0.4"]
    with pytest.raises(SystemExit, match="0"):
        main(["evaluate", *files, *size, "--out", str(tmp_path / "out"), "--quiet"])
    assert sp.Study.load(tmp_path / "out").futures["changes"][2] == "temperature +1.0 °C"
    page = sp.report(tmp_path / "out").read_text("utf-8")
    text = re.sub(r"<[^>]*>", " ", page.partition("<body")[2])
    assert "&lt;b&gt;MSY&lt;/b&gt; $rule$" in text
    assert all(words in text for words in ("warm sea", "Blim is 35,000", "F_MSY"))
    assert not re.search(r"forcing\.|Adriatic|sardine", text)
    assert "With 2 runs of each rule, a risk" in text
    assert not re.search(r"replicate|member|simulations", text)


def test_a_file_with_other_keys_is_refused(tmp_path):
    (tmp_path / "rules.toml").write_text("blim = 3\n[rules.a]\nf = 0.1")
    with refused("'blim' is neither a rule nor a future"):
        evaluated(tmp_path / "rules.toml")
