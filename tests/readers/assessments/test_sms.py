"""The folder of an SMS run."""

import random

import numpy as np
import pandas as pd
import pytest

from readers.assessments.in_seasons import (
    FBAR,
    RECRUITS,
    ROWS,
    SSB,
    YEARS,
    assert_is_the_stock_in_years,
)
from readers.assessments.made_up import SLOTS, long_table, note, read
from readers.assessments.made_up import SSB as YEARLY_SSB
from readers.damage import assert_only_input_errors, damaged
from spelagent import InputError

RULE = "#" * 40


def results(rows, species=1, predation=0.0):
    """With predation, the column M is not the M that acts."""
    columns = {"Year": rows.year, "Quarter": rows.season, "Species.n": species, "Age": rows.age}
    columns |= {"M1": rows.m - predation, "M2": predation, "M": rows.m - predation, "F": rows.f}
    columns |= {"Z": rows.f + rows.m, "N": rows.stock_n, "C.obs": rows.catch_n}
    columns |= {"west": rows.stock_wt, "weca": rows.catch_wt, "propmat": rows.mat}
    return pd.DataFrame(columns)


def save(path, *tables):
    pd.concat(tables).to_csv(path, sep=" ", index=False, float_format="%.6g", na_rep="NA")


def options(fbar, last_season=2):
    return (
        f"## the last one (option last.season.last.year). One if annual\n{last_season}\n{RULE}\n"
        f"# Species names\n#  Sandeel \n{RULE}\n## ages (option avg.F.ages)\n{fbar}\n{RULE}\n0\n"
    )


@pytest.fixture
def run(tmp_path):
    next_year = results(ROWS.query("year == 2008 and season == 1")).assign(Year=2009, F=-1, Z=-1)
    save(tmp_path / "summary.out", results(ROWS), next_year)
    yearly = {"Species.n": 1, "Year": YEARS, "Rec": RECRUITS, "SSB": SSB, "mean.F": FBAR}
    save(tmp_path / "summary_table_raw.out", pd.DataFrame(yearly))
    (tmp_path / "SMS.dat").write_text(options("1 2  # Sandeel"))
    errors = (f"{row} hist_SSB {ssb:.4e} {row * ssb / 40:.4e}\n" for row, ssb in enumerate(SSB, 1))
    (tmp_path / "sms.std").write_text("index name value std.dev\n" + "".join(errors))
    (tmp_path / "natmor.in").write_text("0.5 0.3 0.25 0.2\n")
    return tmp_path


def test_a_folder_or_its_results(run):
    for source in (run, run / "summary.out"):
        assert_is_the_stock_in_years(stock := read(source), rtol=2e-5)
        assert (stock.fbar, stock.name, stock.notes) == ((1, 2), "Sandeel", ())
        assert stock.start_error == pytest.approx(0.2, rel=1e-3) and len(stock.files) == 4


def test_the_results_alone_or_inside_a_taf_analysis(run, tmp_path_factory):
    taf = tmp_path_factory.mktemp("taf")
    (taf / "model").mkdir()
    (run / "summary.out").rename(taf / "model/summary.out")
    assert_is_the_stock_in_years(stock := read(taf), rtol=2e-5)
    assert stock.fbar is None


def test_yearly_results_of_another_run_are_noticed(run):
    yearly = pd.read_csv(run / "summary_table_raw.out", sep=" ")
    yearly.loc[2, "SSB"] *= 1.01
    save(run / "summary_table_raw.out", yearly)
    assert "reported SSB in 2003 " in note(read(run), "reported-results-differ")


def test_several_species_with_predation(run):
    seals = results(ROWS, 1).assign(F=-1, Z=0)
    cod = results(ROWS.assign(stock_wt=9 * ROWS.stock_wt), 2)
    save(run / "summary.out", cod, results(ROWS, 3, predation=0.1), seals)
    (run / "summary_table_raw.out").unlink()
    (run / "SMS.dat").write_text(options("2 3 # Cod\n#1 1\n1 2 # N. sandeel"))
    (run / "species_names.in").write_text("Grey_seal__\nCod________\nN._sandeel_\n12345678901\n")
    with pytest.raises(InputError, match=r"--name\) to one of: Cod, N\. sandeel\.$"):
        read(run)
    for name in ("n. sandeel", "3"):
        assert_is_the_stock_in_years(stock := read(run, name=name), rtol=2e-5)
        assert stock.fbar == (1, 2)
    with pytest.raises(InputError, match="no stock 'Grey seal'"):
        read(run, name="Grey seal")


def test_a_run_that_ends_within_its_last_year(run):
    (run / "SMS.dat").write_text(options("1 2", last_season=1))
    assert read(run).years[-1] == 2007


def test_a_run_in_years_has_shares_before_spawning(tmp_path):
    save(
        tmp_path / "summary.out", results(long_table().assign(season=1, f=SLOTS["harvest"].ravel()))
    )
    (tmp_path / "proportion_M_and_F_before_spawning.in").write_text("# M, F\n0.3 0.2\n")
    np.testing.assert_allclose(read(tmp_path).ssb(), YEARLY_SSB, rtol=2e-5)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: text.index("\n2005 2") + 30], r"line \d+ has \d+ cells"),
        (lambda text: text.replace("2003 1 1 2", "2003 1 1 1"), "repeats a year, season and age"),
        (lambda text: text.replace("2003 1 1 2", "2003 1 1 2e9"), "from 0 to 99"),
        (lambda text: "", "does not begin with SMS's header"),
        (lambda text: text.replace("weca", "w"), "no column 'weca'"),
        (lambda text: text * 6000, "the limit is"),
    ],
)
def test_damaged_results(run, damage, message):
    path = run / "summary.out"
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        read(run)


def test_any_damage_to_the_results_is_read_or_refused_clearly(run):
    path = run / "summary.out"
    assert_only_input_errors(read, path, path.read_bytes())


@pytest.mark.parametrize("name", ["summary_table_raw.out", "SMS.dat", "sms.std"])
def test_damage_to_the_other_files_changes_no_number(run, name):
    chance, sound = random.Random(7), (run / name).read_bytes()
    for _ in range(60):
        (run / name).write_bytes(damaged(sound, chance))
        try:
            stock = read(run)
        except InputError as error:
            assert name in str(error)
        else:
            np.testing.assert_allclose(stock.ssb()[:7], SSB[:7], rtol=2e-5)


@pytest.mark.parametrize("folder", ["sms-sandeel", "taf-sandeel"])
def test_the_real_sandeel_run(real_data, folder):
    stock = read(real_data / "assessment-files" / folder)
    assert stock.fbar == (1, 2) and not note(stock, "reported-results-differ")
    found = stock.filled(quiet=True).ssb(), stock.numbers[:, 0] / 1e3, stock.mean_f()
    np.testing.assert_allclose(np.array(found)[:, 2010 - 1983], [119_713, 31_323_400, 0.5525], 1e-4)
