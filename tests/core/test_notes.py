"""Notes are records: they are merged, ordered and saved by their fields."""

import dataclasses
import json
import pickle
import warnings
from pathlib import Path

import pandas as pd
import pytest
from tests.core.support import refused, sardine, short

import spelagent as sp
from spelagent.base.errors import warn, warning_once
from spelagent.base.notes import ANALYST, answer, caution, critical, merged, method, remark

RELEASED = Path(__file__).parents[1] / "release"
IDLE = {"years": 1, "parameters.selectivity_length": 12}


def severities(outcome):
    return outcome.notes.set_index("code")["severity"]


def test_notes_merge_by_their_values_whatever_their_words():
    texts = {9.5: "It is mild.", -1: "Quite other words.", 20: "Hot!"}
    notes = [caution("odd-sea", text, file="t1.csv", degrees=t) for t, text in texts.items()]
    elsewhere = caution("odd-sea", "It is mild.", file="t2.csv", degrees=9.5)
    one, other = merged([*notes, notes[0], elsewhere])
    assert one.text == "It is mild. (3 such warnings, with degrees from -1 to 20)"
    assert other == elsewhere


def test_notes_without_numbers_among_their_values_stay_apart():
    notes = [caution("gaps", f"It has {count} gaps.") for count in (1, 2)]
    assert merged(notes) == notes


def test_a_study_warns_once_and_keeps_every_number():
    with pytest.warns(sp.InputWarning) as shown, warning_once() as given:
        for number in (1, 2, 3):
            warn("odd-sea", f"It is {number} °C.", degrees=number)
    assert [each.message.code for each in shown] == ["odd-sea"]
    assert [note.values["degrees"] for note in given] == [1, 2, 3]


def test_an_ensemble_gives_one_warning_for_many_values():
    with pytest.warns(sp.InputWarning) as shown:
        study = sp.ensemble(sardine({"years": 1}), vary={"forcing.food.scale": [0.2, 0.3, 0.5]})
    assert len(shown) == len(study.warnings) == 1
    assert "with scale from 0.2 to 0.5" in study.warnings[0]
    assert study.summary().count(f"Warning: {study.warnings[0]}") == 1


def test_a_summary_has_the_answer_and_then_the_gravest_also_after_saving(tmp_path):
    notes = (
        method("a", "Always so."),
        remark("b", "Do NOT worry."),
        caution("c", "For the analyst.", ANALYST),
        caution("d", "Quietly wrong.", share=0.5),
        critical("e", "Lost."),
        answer("f", "It is 42."),
    )
    old = sp.Study.load(RELEASED / "format-1" / "ensemble")
    study = dataclasses.replace(old, _notes=notes, _headlines=())
    study.save(tmp_path)
    for each in (sp.Study.load(tmp_path), pickle.loads(pickle.dumps(study))):
        warned = ["Warning: Lost.", "Warning: Quietly wrong.", "Warning: For the analyst."]
        assert each.summary().splitlines()[2:] == ["It is 42.", *warned, "Do NOT worry."]
        assert list(each.notes) == ["code", "severity", "audience", "text", "values"]
        assert "".join(each.notes["code"]) == "fedcba"
        assert each.notes["values"][2] == {"share": 0.5}


def test_the_warnings_of_a_run_keep_their_codes_wherever_it_is_saved(tmp_path):
    with pytest.warns(sp.InputWarning):
        model = sp.Model(sardine(IDLE))
    model.step(3)
    model.save(tmp_path / "saved.ckpt")
    result = model.result()
    result.save(tmp_path / "run")
    resumed = sp.Model.load(tmp_path / "saved.ckpt").result()
    assert result.notes.set_index("code")["values"]["idle-key"] == {
        "key": "parameters.selectivity_length"
    }
    for each in (sp.Result.load(tmp_path / "run"), pickle.loads(pickle.dumps(result)), resumed):
        pd.testing.assert_frame_equal(each.notes, result.notes)
        assert list(map(type, each.warnings)) == [str]

    record = json.loads((tmp_path / "run" / "run.json").read_bytes())
    del record["note_records"]  # as release 0.2.0 wrote it
    (tmp_path / "run" / "run.json").write_text(json.dumps(record))
    old = sp.Result.load(tmp_path / "run")
    assert (severities(old)["unclassified"], old.summary()) == ("warning", result.summary())


def test_an_old_study_gets_its_severities():
    notes = sp.Study.load(RELEASED / "format-1" / "yield-curve").notes
    assert set(notes["severity"][notes["text"].str.contains("sweep further")]) == {"warning"}
    assert set(notes["severity"][notes["text"].str.startswith("F_ms is")]) == {"remark"}


@pytest.mark.parametrize("kind", ["fit-stock", "evaluate"])
def test_a_study_of_format_2_keeps_every_line_of_its_summary(kind):
    folder = RELEASED / "format-2" / kind
    lines = sp.Study.load(folder).summary().splitlines()
    assert sorted(lines) == sorted((folder / "summary.txt").read_text("utf-8").splitlines())


def test_a_scenarios_own_warnings_are_repeated_but_not_issued():
    doubt = {"code": "ours", "severity": "warning", "audience": "manager", "text": "M is a guess."}
    scenario = sardine({"years": 1, "warnings": [doubt]})
    with warnings.catch_warnings(action="error"):
        for each in (sp.run(scenario), sp.ensemble(scenario, replicates=2)):
            assert each.summary().count("Warning: M is a guess.") == 1
    with refused("warnings.*severity"):
        scenario.replace({"warnings": [doubt | {"severity": "high"}]})


@pytest.mark.parametrize("years", [1, 12])
def test_a_stock_that_died_in_the_spin_up_has_not_settled(years):
    model = sp.Model(sardine({"spin_up.years": years, "forcing.natural_mortality": 200}))
    before_any_step = model.result()
    model.step(5)
    as_old_files_have_it = dataclasses.replace(model.result(), _spin_ups=None)
    for result in (before_any_step, model.result(), as_old_files_have_it):
        assert result.settled is False
        assert "Warning: The spin-up had not settled: a stock died out" in result.summary()


def test_each_stock_of_a_community_must_settle(tmp_path):
    changes = {"spin_up.years": 50, "stocks.anchovy.forcing.natural_mortality": 200}
    sp.Model(short("adriatic-community", changes)).result().save(tmp_path)
    result = sp.Result.load(tmp_path)
    assert result.settled is False
    assert "\nThe sardine spin-up had settled" in result.summary()
    assert "Warning: The anchovy spin-up had not settled" in result.summary()
