"""`spelagent advise`, its folder, its figure and its sheet."""

import re

import pandas as pd
import pytest

import spelagent as sp
from advice.advised import advised, with_both_growths
from evaluation.stocks import example
from repeating.conftest import words_in
from spelagent.base.words import rounded_amount
from spelagent.cli import main


@pytest.mark.usefixtures("blank_figures")
def test_the_command_saves_what_the_function_returns(tmp_path, capsys):
    example().save(tmp_path / "fit")
    (futures := tmp_path / "futures.toml").write_text('[futures.present]\ngrowth = "fixed"\n')
    flags = [
        "--blim",
        "100000",
        "--intermediate-catch",
        "50000",
        "--replicates",
        "20",
        "--workers",
        "1",
    ]
    with pytest.raises(SystemExit) as stopped:
        main(["advise", f"{tmp_path}/fit", *flags, f"--futures={futures}", f"--out={tmp_path}/a"])
    assert not stopped.value.code
    saved, expected = sp.Study.load(tmp_path / "a"), advised(intermediate_catch=50_000)
    for name in ("reference_points", "catch_options"):
        pd.testing.assert_frame_equal(saved.tables[name], expected.tables[name])
    assert "The advised F is" in capsys.readouterr().out


def test_the_figure_has_both_curves_for_each_growth():
    advice = with_both_growths()
    catch, risk, *_ = advice.plot().axes
    for panel, column in ((catch, "f_msy"), (risk, "f_p05")):
        marked = [line.get_xdata()[0] for line in panel.lines if len(line.get_xdata()) == 1]
        assert marked == advice.reference_points[column].tolist()


def test_the_sheet_has_every_option_and_keeps_names_as_text(tmp_path):
    futures = {name: {"growth": "fixed"} for name in ("present", "<b>$odd$</b>")}
    advice = advised(futures=futures)
    page = sp.report(advice, out=tmp_path / "sheet.html")
    words = words_in(page)
    for option in advice.catch_options.dropna().itertuples():
        assert re.search(rf"{option.basis}\s+{rounded_amount(option.catch)}\s", words)
    assert "<b>$odd$" not in page.read_text("utf-8")
    assert "<b>$odd$</b>, fixed growth" in words
    assert words.index("leave these figures rough") < words.index("Catch options for 2022")
