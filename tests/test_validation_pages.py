"""The validation pages say what was measured, misses included."""

import math
import sys

import pytest
from validation import __main__ as command
from validation import assessed, pages, subjects
from validation.check import Check, Measured, to_digits, within, within_chance
from validation.reasons import Cause, Why


def test_the_pages_follow_from_the_stored_measurements():
    for name, text in pages.rendered().items():
        is_current = (pages.DOCS / name).read_text("utf-8") == text
        assert is_current, f"Run `python -m validation --pages`, and do not edit {name} by hand."


def test_a_tolerance_needs_a_listed_reason():
    with pytest.raises(TypeError, match="reason"):
        within("length", "published", 1, 1, "it passes", relative=0.5)


@pytest.mark.parametrize(("ours", "is_met"), [(171.004, True), (171.006, False), (math.nan, False)])
def test_digits_are_those_of_the_expected_figure(ours, is_met):
    assert to_digits("weight", "independent", 171.00, ours, 5).is_met == is_met


def test_chance_is_three_standard_errors_and_the_rounding():
    check = within_chance("catch", "independent", 0.65, 0.66, 0.01, digits=2)
    assert (check.low, check.high) == pytest.approx((0.615, 0.685))


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """Point the command at a copy of the stored measurements."""
    for file in subjects.STORE.glob("*.json"):
        (tmp_path / file.name).write_bytes(file.read_bytes())
    for module, name in ((subjects, "STORE"), (command, "STORE"), (pages, "DOCS")):
        monkeypatch.setattr(module, name, tmp_path)
    monkeypatch.setattr(command, "REAL_DATA", tmp_path)
    monkeypatch.setattr(sys, "argv", ["validation", "assessed"])
    return tmp_path


def test_a_check_is_stored_whole(copy):
    check = Check("σ", "published", "above 1", 0.5, 1, math.inf, Why.OWN_RANGE, Cause.CYCLES)
    subjects.save("smelt", Measured([check], {"lengths": [1.5, 2]}))
    assert subjects.load("smelt") == Measured([check], {"lengths": [1.5, 2]})


def test_one_subject_rewrites_the_whole_page_and_shows_a_new_miss(copy, monkeypatch):
    miss = within("a new row", "independent", 10, 12, Why.AIM, relative=0.1)
    monkeypatch.setattr(assessed, "measure", lambda: Measured([miss], {"worst_error": 0}))
    with pytest.raises(SystemExit, match="no known cause"):
        command.main()
    page = (copy / "validation.md").read_text("utf-8")
    assert "20 % (a new row). *The cause is not known.*" in page
    assert "## Convergence" in page


def test_without_the_real_data_the_stored_checks_are_kept(copy, monkeypatch):
    before = subjects.load("assessed")
    monkeypatch.setattr(command, "REAL_DATA", copy / "absent")
    monkeypatch.setattr(assessed, "measure", lambda: Measured([]))
    command.main()
    assert subjects.load("assessed") == before
