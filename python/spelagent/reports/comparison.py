"""What the page about two studies says: which inputs changed, and what that did."""

import math
from typing import Any, NamedTuple

import pandas as pd

from spelagent.base.notes import texts
from spelagent.base.words import counted, percent
from spelagent.reports import wording
from spelagent.reports.changed_inputs import changed_inputs
from spelagent.reports.pictures import pictures_of
from spelagent.reports.repeating import for_readers
from spelagent.simulation.registry import draw
from spelagent.storage.study_output import notes_of
from spelagent.studies.comparison import SIDES, Comparison, fit_behind, history_of

KINDS = {"fit-stock": "fits", "evaluate": "evaluations", "advise": "pieces of advice"}
TABLES = {
    "catch_options": "Catch options",
    "reference_points": "Reference points",
    "performance": "Risk and catch",
    "tuned": "Tuned rules",
    "estimates": "Estimates",
}
# The columns that are shown, of whichever table has them.
COLUMNS = {"year": "Year", "last_year": "Until", "value": "Value", "f_msy": "F_MSY"}
COLUMNS |= {"msy": "MSY, t", "f_p05": "F at 5 % risk", "f_advised": "F advised"}
COLUMNS |= {
    "btrigger": "Btrigger, t",
    "f": "Target F",
    "ssb": "SSB, t",
    "catch": "Catch, t",
    "fbar": "F",
}
COLUMNS |= {"recruitment": "Recruits", "risk": "Risk", "risk3": "Risk"}
YEARS, RISKS = ("year", "last_year"), ("risk", "risk3")
RECENT_YEARS, MOST_NAMED = 3, 4


class Cell(NamedTuple):
    values: str  # the old and the new, or one for both
    change: str = ""


def comparison_values(both: Comparison) -> dict[str, Any]:
    """Return what the template `comparison.html` shows."""
    titles = [study.scenario["title"] or "Untitled" for study in both.studies.values()]
    inputs, history = changed_inputs(both.old, both.new), _history(both)
    tables = {"The stock's last years": history}
    for name, heading in TABLES.items():
        tables[heading] = both.paired(name)
    notes = {side: for_readers(notes_of(s), s._file_hashes) for side, s in both.studies.items()}
    known = {note.text for note in notes["old"]}
    return {
        "kind": f"Comparison of two {KINDS[both.new.kind]}",
        "title": " → ".join(dict.fromkeys(titles)),
        "scopes": {side: study._heading for side, study in both.studies.items()},
        "verdict": [_on_inputs(both, inputs), *_on_the_stock(history)],
        "warnings": _warnings(
            both, [n.text for n in notes["new"] if n.is_warning and n.text not in known]
        ),
        "answers": {side: texts(each, "answer")[:1] for side, each in notes.items()},
        "inputs": inputs,
        "tables": {heading: _shown(rows) for heading, rows in tables.items() if len(rows)},
        "pictures": pictures_of(draw("studies.comparison", both), ""),
    }


def _history(both: Comparison) -> pd.DataFrame:
    """Return the last years that both have, which show a revision, and each one's very last."""
    years = {side: history_of(study) for side, study in both.studies.items()}
    shared = years["old"].index.intersection(years["new"].index)[-RECENT_YEARS:]
    shown = sorted({*shared, *(year for each in years.values() for year in each.index[-1:])})
    return pd.concat(years, axis=1).loc[shown].rename_axis("year")


def _warnings(both: Comparison, new: list[str]) -> list[str]:
    lacking = [side for side, study in both.studies.items() if study._recipe is None]
    old = [
        f"The {side} study holds no copies of its inputs, so some changes may not be listed."
        for side in lacking
    ]
    if (
        both.new.kind != "fit-stock"
        and len({fit_behind(s) is None for s in both.studies.values()}) > 1
    ):
        old.append(
            "One history is the assessment's own and the other is a model's, so they differ."
        )
    return [*old, *(f"Of the new study alone: {text}" for text in new)]


def _on_inputs(both: Comparison, inputs: list[tuple[str, str, str]]) -> str:
    if not inputs:
        old, new = both.old.tables, both.new.tables
        are_same = old.keys() == new.keys() and all(old[name].equals(new[name]) for name in old)
        outcome = "and all results are the same" if are_same else "but the results differ"
        return f"No input changed, {outcome}."
    names = ", ".join(name for name, _, _ in inputs[:MOST_NAMED])
    more = f" and {len(inputs) - MOST_NAMED} more" if inputs[MOST_NAMED:] else ""
    joint = " The differences below are their joint effect." if inputs[1:] else ""
    return f"{counted(len(inputs), 'input')} changed: {names}{more}.{joint}"


def _on_the_stock(history: pd.DataFrame) -> list[str]:
    ssb = history.xs("ssb", axis=1, level=1).dropna()
    if ssb.empty:
        return []
    cell = _cell("ssb", *(ssb[side].iloc[-1] for side in SIDES))
    how = (
        f"goes from {cell.values.replace('→', 'to')} t ({cell.change})"
        if cell.change
        else f"stays at {cell.values} t"
    )
    return [f"The SSB of {ssb.index[-1]}, the last year that both have, {how}."]


def _shown(rows: pd.DataFrame) -> dict[str, Any]:
    columns = [name for name in COLUMNS if all((side, name) in rows for side in SIDES)]
    names = rows.index.to_frame().astype(str)
    cells = [
        [_cell(name, row["old", name], row["new", name]) for name in columns]
        for row in rows.to_dict("records")
    ]
    return {
        "keys": [str(key).capitalize() for key in names],
        "columns": [COLUMNS[name] for name in columns],
        "rows": list(zip(names.to_numpy().tolist(), cells, strict=True)),
    }


def _cell(column: str, old: Any, new: Any) -> Cell:
    old, new = (math.nan if pd.isna(value) else float(value) for value in (old, new))
    words = percent if column in RISKS else "{:.0f}".format if column in YEARS else wording.cell
    before, after = ("–" if math.isnan(value) else words(value) for value in (old, new))
    if old == new or before == after == "–":
        return Cell(after)
    if column in YEARS or math.isnan(new - old):
        change = ""
    elif column in RISKS:
        change = f"{100 * (new - old):+z.1f} points"
    else:
        change = f"{100 * (new / old - 1):+z.1f} %" if old > 0 and new >= 0 else f"{new - old:+.2g}"
    return Cell(f"{before} → {after}", change.replace("-", "−"))
