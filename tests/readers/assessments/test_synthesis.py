"""Stock Synthesis's Report.sso."""

import gzip
import re

import numpy as np
import pytest

from readers.assessments.made_up import read, read_assessment
from readers.assessments.made_up_report import MATURITY, Run
from readers.damage import assert_only_input_errors
from spelagent import InputError

SEASONS = {"seasons": (0.25, 0.5, 0.25)}
EVERYTHING = SEASONS | {"sexes": 2, "areas": 2, "spawning": (1, 0.1), "settling": (2, 0.05)}


@pytest.fixture
def written(tmp_path):
    def write(text):
        (path := tmp_path / "Report.sso").write_text(text)
        return path

    return write


def codes(stock):
    return {note.code for note in stock._notes}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sexes": 2},
        {"areas": 2},
        {"spawning": (0, 0.4), "settling": (0, 0.5)},
        {"is_pope": True},
        SEASONS | {"areas": 2, "spawning": (1, 0.1), "settling": (1, 0.3)},
        {"female_share": 0.5},
        {"predator": 0.1},
        SEASONS | {"is_old": True, "sexes": 2, "spawning": (1, 0.0), "settling": (1, 0.0)},
        EVERYTHING,
    ],
    ids=lambda options: " ".join(options) or "plain",
)
def test_the_parts_sum_to_the_runs_own_results(written, options):
    run = Run(**options)
    stock = read(written(run.text()))
    caught = (stock.catch_numbers * stock.catch_weight).sum(axis=1) / 1e6
    found = {"ssb": stock.ssb(), "recruits": stock.numbers[:, 0] / 1000, "f": stock.mean_f()}
    for name, values in (found | {"catch": caught}).items():
        np.testing.assert_allclose(values, run.truth[name], rtol=1e-4, err_msg=name)
    survivors = stock.numbers * np.exp(-stock.f - stock.m)
    np.testing.assert_allclose(survivors[:-1, :-2], stock.numbers[1:, 1:-1], rtol=1e-4)
    is_halved = run.sexes == 2 or run.female_share < 1
    assert codes(stock) == ({"ssb-of-females"} if is_halved else set())
    assert stock.start_error == pytest.approx(np.sqrt(np.log(1.01)), rel=1e-4)


def test_m_includes_predators_and_maturity_is_that_of_the_spawning_day(written):
    run = Run(predator=0.1, spawning=(0, 0.5))
    stock = read(written(run.text()))
    np.testing.assert_allclose(stock.m[-1], run.m[0], atol=1e-4)
    np.testing.assert_allclose(stock.maturity[-1], MATURITY, atol=0.02)
    assert (stock.f_before_spawning == 0.5).all() and (stock.m_before_spawning == 0.5).all()


def test_the_folder_and_a_packed_file(tmp_path):
    (path := tmp_path / "Report.sso.gz").write_bytes(gzip.compress(Run().text().encode()))
    (tmp_path / "CompReport.sso").write_text("#V3.30.22.00\n")
    stock = read(tmp_path)
    assert (stock.files, stock.name, stock.fbar) == ((path,), tmp_path.name, (2, 3))
    assert read(path.rename(tmp_path / "base run"), name="Sprat").name == "Sprat"
    with pytest.raises(InputError, match=r"of Stock Synthesis.*Give the Report\.sso"):
        read(tmp_path / "CompReport.sso")


@pytest.mark.parametrize(("eggs", "heading"), [(0.8, "Wt_F"), (0.8, "Wt_len"), (400, "Wt_F")])
def test_eggs_are_not_read_as_tonnes(written, eggs, heading):
    run = Run(eggs_per_kg=eggs)
    stock = read(written(run.text().replace("Wt_F", heading)))
    np.testing.assert_allclose(stock.ssb(), run.truth["mature"], rtol=1e-4)
    assert codes(stock) == {"spawning-output-in-eggs"}


@pytest.mark.parametrize(
    ("basis", "ages"),
    [
        ("_abs_F;_with_F=Exploit(bio)", None),
        ("_abs_F;_with_F=Z-M;_for_ages_1_4", (1, 4)),
        ("(F)/(Fmsy);_with_F=Z-M;_for_ages_unweighted_1_4", (1, 4)),
    ],
)
def test_another_measure_of_f_is_not_taken_for_fbar(written, basis, ages):
    stock = read(written(Run(basis=basis).text()))
    assert (stock.fbar, codes(stock)) == (ages, {"reported-f-is-not-fbar"})


def test_a_run_without_a_hessian_has_no_start_error(written):
    text = re.sub(r"(SSB_\d+ \S+) \S+", r"\1 0", Run().text())
    assert read(written(text)).start_error is None


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        ("Durations:  1.0", "Durations: 0.25", "last 3 months in all"),
        ("\nCATCH_AT_AGE", "\nOTHER", "no table CATCH_AT_AGE.*starter.ss"),
        ("2005 1 B TIME", "2004 1 B TIME", "2 rows instead of one for area 1, morph 1, yr 2004"),
        (r"2005 1 M TIME \S+", "2005 1 M TIME", "row of 15 values under 16 headings"),
        (r"2005 1 M TIME \S+", "2005 1 M TIME 1,5", "'1,5' where a number is due"),
        (r"2005 1 M TIME \S+", "2005 1 M TIME 9e9", "cannot be, in 2005 at age 0"),
        (r"(2005 1 M TIME.*)", r"\1\n", "0 rows instead of one for area 1, morph 1, yr 2006"),
        (r"(?s).+", "", "is empty"),
        ("2005 1 TIME 0", "2005 1 TIME 9e9", "more fish caught than died, in 2005 at age 0"),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_reason(written, pattern, replacement, message):
    with pytest.raises(InputError, match=message):
        read(written(re.sub(pattern, replacement, Run().text())))


def test_damaged_reports(tmp_path):
    for run in (Run(), Run(**EVERYTHING, eggs_per_kg=400)):
        assert_only_input_errors(read_assessment, tmp_path / "Report.sso", run.text().encode())
