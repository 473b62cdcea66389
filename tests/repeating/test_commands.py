from pathlib import Path

import pytest

import spelagent as sp
from spelagent.cli.options import out_folder
from spelagent.studies.execution.journal import Journal

OPTIONS = "--spawning 04-01:06-30 --temperature 10 --fbar 2:4 --no-skill --offset 0 --quiet"


def test_no_two_names_share_a_default_folder():
    stocks = [
        "her.27.3a47d",
        "her.27.20-24",
        "her.27.irls",
        "her.27",
        "cod 4/7",
        "7",
        "cod 4%2F7",
        "..",
    ]
    folders = [out_folder(None, "stock.csv", "-fit-stock", stock) for stock in stocks]
    sources = [
        "a.27.1.csv",
        "a.27.2.csv",
        "a.27.3-fit",
        "a.27.4-fit",
    ]
    folders += [out_folder(None, source, "-fit-stock") for source in sources]
    assert len(set(folders)) == len(folders)
    assert {folder.parent for folder in folders} == {Path("results")}
    assert folders[0].name == "her.27.3a47d-fit-stock"
    assert out_folder(None, "runs/warm.toml") == Path("results/warm")
    assert out_folder(None, "fit/best.toml", "-yield-curve") == Path("results/best-yield-curve")


def test_a_study_of_one_fitted_stock_does_not_replace_that_of_another(table, command):
    for stock in ("herring", "sprat"):
        table.to_csv(f"{stock}.csv", index=False)
        assert command(f"fit-stock {stock}.csv {OPTIONS} --out {stock}")[0] == 0
    assert command("ensemble herring/best.toml --force")[0] == 0
    assert command("ensemble herring/best.toml --force")[0] == 0
    status, said = command("ensemble sprat/best.toml --force")
    assert status == 2
    assert "another stock" in said


def test_force_says_when_it_would_replace_another_stock(table, command):
    for stock in ("herring", "sprat"):
        Path(stock).mkdir()
        table.to_csv(f"{stock}/stock.csv", index=False)
    assert command(f"fit-stock herring/stock.csv {OPTIONS}")[0] == 0
    assert "another stock" not in command(f"fit-stock herring/stock.csv {OPTIONS} --force")[1]
    for force in ("", "--force"):
        status, said = command(f"fit-stock sprat/stock.csv {OPTIONS} {force}")
        assert status == 2
        assert "another stock" in said
    assert command(f"fit-stock sprat/stock.csv {OPTIONS} --out sprat/stock-fit-stock")[0] == 0
    rest = "--scan 0.2 --blim 1e5 --years 3 --replicates 2 --force"
    assert command(f"evaluate results/stock-fit-stock {rest}")[0] == 0
    status, said = command(f"evaluate sprat/stock-fit-stock {rest}")
    assert (status, "another stock" in said) == (2, True)
    line = f"fit-stock sprat/stock.csv --name spr {OPTIONS} --force --out results/stock-fit-stock"
    status, said = command(line)
    assert status == 0
    assert "another stock, 'stock', and this one is of 'spr'" in said


@pytest.mark.parametrize("force", ["", " --force"])
def test_ctrl_c_says_how_to_resume_even_when_quiet(force, fit, command):
    def interrupt(journal):
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Journal, "end_batch", interrupt)
        fit.save("fit")
        line = "evaluate fit --scan 0.2 --blim 1e5 --years 3 --replicates 4 --quiet --out study"
        status, said = command(line + force)
    assert status == 130
    assert f"Run the same command{force and ' without --force'} to resume" in said
    assert command(line)[0] == 0
    assert sp.Study.load("study").kind == "evaluate"
