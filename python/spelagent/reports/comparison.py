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
    "catch_options": "Catch options, with the SSB and risk of the year after",
    "reference_points": "Reference points",
    "performance": "Risk and catch",
    "tuned": "Tuned rules",
    "estimates": "Estimates",
}
# The columns that are shown, of whichever table has them.
COLUMNS = {"year": "Year", "last_year": "Until", "value": "Value", "f_advised": "Advised F"}
COLUMNS |= {"f_msy": "F_MSY", "f_p05": "F_p05", "msy": "MSY, t", "btrigger": "Btrigger, t"}
COLUMNS |= {"f": "Target F", "catch": "Catch, t", "fbar": "F", "ssb": "SSB, t"}
COLUMNS |= {"recruitment": "Recruits", "risk": "Risk", "risk3": "Risk"}
YEARS, RISKS = ("year", "last_year"), ("risk", "risk3")
RECENT_YEARS, MOST_NAMED = 3, 4
NONE = "–"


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
    known = {note.code for note in notes["old"]}
    fresh = [note.text for note in notes["new"] if note.is_warning and note.code not in known]
    return {
        "kind": f"Comparison of two {KINDS[both.new.kind]}",
        "title": " → ".join(dict.fromkeys(titles)),
        "scopes": {side: study._heading for side, study in both.studies.items()},
        "verdict": [_on_inputs(both, inputs), *_on_the_stock(history), *_on_the_catch(both)],
        "warnings": _warnings(both, fresh),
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
    lacking = [side for side, s in both.studies.items() if s._recipe is None or s._recipe.lost]
    old = [
        f"The {side} study lacks copies of its inputs, so some changes may not be listed."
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
    how = _in_words("ssb", ssb.iloc[-1], " t")
    return [f"The SSB of {ssb.index[-1]}, the last year that both have, {how}."]


def _on_the_catch(both: Comparison) -> list[str]:
    """Speak of the advice itself, or of the first rule and future that both evaluations have."""
    if both.new.kind == "advise":
        row, risk = both.paired("catch_options").iloc[0], "risk"
        years = " → ".join(dict.fromkeys(f"{row[side, 'year']:.0f}" for side in SIDES))
        lead = f"Under the {row.name} for {years}"
    elif both.new.kind == "evaluate" and (case := both.shared_case()):
        row, risk = both.last_period().loc[case], "risk3"
        lead = f"In the last period of '{case[1]}' in '{case[0]}'"
    else:
        return []
    catch, f, chance = (
        _in_words(name, row.xs(name, level=1), unit)
        for name, unit in (("catch", " t"), ("fbar", ""), (risk, ""))
    )
    return [f"{lead}, the catch {catch}, F {f}, and the risk {chance}."]


def _in_words(column: str, pair: pd.Series, unit: str) -> str:
    cell = _cell(column, pair["old"], pair["new"])
    if "→" not in cell.values:
        return "is unknown" if cell.values == NONE else f"stays at {cell.values}{unit}"
    change = f" ({cell.change})" if cell.change else ""
    return f"goes from {cell.values.replace('→', 'to')}{unit}{change}"


def _shown(rows: pd.DataFrame) -> dict[str, Any]:
    columns = [name for name in COLUMNS if all((side, name) in rows for side in SIDES)]
    columns = [name for name in columns if rows.xs(name, axis=1, level=1).notna().any(axis=None)]
    figures = [(side, name) for side in SIDES for name in columns if name not in YEARS]
    rows = rows.dropna(how="all", subset=figures)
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
    before, after = (NONE if math.isnan(value) else words(value) for value in (old, new))
    if old == new or before == after == NONE:
        return Cell(after)
    if column in YEARS or math.isnan(new - old):
        change = ""
    elif column in RISKS:
        change = f"{100 * (new - old):+z.1f} points"
    else:
        change = f"{100 * (new / old - 1):+z.1f} %" if old > 0 and new >= 0 else ""
    if before == after and change.startswith("+0.0 "):
        return Cell(after)
    return Cell(f"{before} → {after}", change.replace("-", "−"))
