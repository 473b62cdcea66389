"""Stock status from fish condition (Haberle et al. 2023): the fatter the fish, the fewer."""

import calendar
import math
import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from spelagent.base.arguments import as_path, with_keywords_of
from spelagent.base.errors import InputError, noting_warnings, warn
from spelagent.base.notes import MANAGER, Note, answer, caution, critical, method, remark, texts
from spelagent.base.words import counted
from spelagent.readers.tables.any_format import read_table
from spelagent.readers.tables.frames import plain_cell
from spelagent.simulation.headlines import Headline
from spelagent.simulation.inputs import hash_file, read_inputs
from spelagent.simulation.recording.history import process_note
from spelagent.simulation.scenario import (
    Scenario,
    as_scenario,
    calendar_of,
    definition_of,
    files_behind,
)
from spelagent.simulation.time_loop import Simulation
from spelagent.storage import study_folder
from spelagent.storage.output_folder import OutputFolder
from spelagent.storage.records import STUDY_RECORD
from spelagent.storage.study_output import notes_of
from spelagent.studies.execution.member_notes import spin_up_cautions
from spelagent.studies.execution.runner import Runner
from spelagent.studies.stock_status import fish_sample, place_on_curve
from spelagent.studies.stock_status.fish_sample import LENGTH, WEIGHT, read_dates, read_measure
from spelagent.studies.study import Study
from spelagent.studies.yield_curve.reference_points import CONDITION, is_sustained
from spelagent.studies.yield_curve.sweep import steps_up_to, yield_curve

CURVE_STEPS = 20  # of F, in a curve that is simulated here
MOST_LINES_LISTED = 5
ASSUMPTION = method(
    "food-limitation-assumed",
    "This assumes a food-limited stock with a steady food supply, and a sample of adults measured "
    "whole and at total length. If predators, disease or a change in food drive the stock, "
    "condition says little of its size. Use it beside an assessment, never in place of one.",
    MANAGER,
)


@with_keywords_of(Runner)
def stock_status(
    sample: Any,
    scenario: Scenario | Study | str | os.PathLike[str],
    *,
    assessment: Literal["good", "poor"] | None = None,
    threshold: float = 0.5,
    min_length: float = 0.0,
    length_column: str | None = None,
    weight_column: str | None = None,
    time_column: str | None = None,
    length_unit: str | None = None,
    weight_unit: str | None = None,
    day_first: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    where: Mapping[str, str | float] | None = None,
    **running: Any,
) -> Study:
    """Estimate a stock's size, relative to the unfished one, from its fishes' condition.

    `sample` is a file or a DataFrame with a row per fish: its length and weight, with units, and
    its date if known. `where` keeps the rows with given values, as in {"species": "PIL"}. Fish
    shorter than `min_length` [cm] are left out. `scenario` is simulated at a range of F; a
    finished yield curve, or its folder, saves that time.

    Condition is "high" if it points to a stock below `threshold` times the unfished one. That
    agrees with an `assessment` of "poor", as "low" does with "good". The study's tables are
    `status` (one row), `sample` (the fish, with a `flag` on those left out) and `curve`.
    """
    _check_arguments(assessment, threshold, min_length, decimal)
    where = _checked_where(where)
    table = read_table(sample, sheet=sheet, decimal=decimal, name="the sample").where(where or {})
    columns = {
        **read_dates(table, time_column, day_first),
        "length": read_measure(table, LENGTH, length_column, length_unit),
        "weight": read_measure(table, WEIGHT, weight_column, weight_unit),
    }
    file = str(as_path(sample)) if isinstance(sample, str | os.PathLike) else None
    with _output_folder(running.pop("out"), running.pop("force"), file, scenario) as folder:
        sweep = _yield_curve_of(scenario, running)
        typical = sweep.curve.loc[is_sustained(sweep.curve), CONDITION].median()
        if math.isnan(typical):
            raise InputError("the simulated stock collapsed even unfished. Give another scenario.")
        rows = fish_sample.flagged_sample(table, columns, typical, min_length)
        fish = rows[rows["flag"] == ""]
        shares = place_on_curve.month_shares(fish)
        curve = place_on_curve.condition_curve(sweep, shares)
        status = _status(fish, curve, assessment, threshold)
        with noting_warnings() as warnings:
            _warn_of_flags(rows, table.origin, table.row_word)

        tables = {"status": pd.DataFrame([status]), "sample": rows, "curve": curve}
        units = {"length": "cm", "weight": "g", "fishing": "1/y", "fish": "fish"}
        limits = [_season(fish), fish_sample.length_classes(fish), *_unsettled(sweep)]
        if used := sweep.arguments.get("processes"):
            limits.append(process_note(used, calendar_of(sweep.scenario)))
        limits += spin_up_cautions(sweep.members, " of the yield curve")
        files = {file: hash_file(Path(file))} if file else {}
        warnings += [note for note in notes_of(sweep) if note.text in sweep.warnings]
        study = Study(
            "stock-status",
            sweep.scenario,
            {
                "sample": file or table.origin,
                **{"assessment": assessment, "threshold": float(threshold)},
                **{"min_length": float(min_length), "day_first": day_first, "decimal": decimal},
                **{"length_column": length_column, "length_unit": length_unit, "sheet": sheet},
                **{"weight_column": weight_column, "weight_unit": weight_unit},
                **{"time_column": time_column, "where": where, "yield_curve": sweep.arguments},
            },
            tables,
            {name: {c: units.get(c, "") for c in each.columns} for name, each in tables.items()},
            texts(warnings),
            _heading=f"Stock status from the condition of {len(fish):,} of {len(rows):,} fish",
            _headlines=_headlines(status),
            _notes=(*_verdict(status, curve, threshold), *limits, *warnings, ASSUMPTION),
            _file_hashes={**sweep._file_hashes, **files},
        )
        if folder:
            study_folder.save_study(study, study.plot, folder)
            study_folder.discard_journal(folder.path)
    return study


def _output_folder(
    out: Any, force: bool, sample: str | None, source: Any
) -> AbstractContextManager[OutputFolder | None]:
    """Hold the output folder, if there is one, from before the curve is simulated."""
    if out is None:
        return nullcontext()
    inputs = [Path(sample)] if sample else []
    if is_study_folder(source):
        inputs.append(as_path(source) / STUDY_RECORD)
    else:
        is_study = isinstance(source, Study)
        inputs += files_behind(source.scenario if is_study else as_scenario(source))
    writes = ("status.csv", "sample.csv", "curve.csv")
    return study_folder.writing_study(as_path(out), writes, inputs, force)


def _check_arguments(assessment: Any, threshold: Any, min_length: Any, decimal: Any) -> None:
    if assessment not in (None, "good", "poor"):
        raise InputError(f'assessment is {assessment!r}. Give "good" or "poor", or leave it out.')
    if not (isinstance(threshold, Real) and 0 < float(threshold) < 1):
        raise InputError(f"threshold is {threshold!r}. Give a share between 0 and 1, such as 0.5.")
    if not (isinstance(min_length, Real) and 0 <= float(min_length) <= LENGTH.highest):
        raise InputError(f"min_length is {min_length!r}. Give a length in cm, 0 or more.")
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal is {decimal!r}. Give "." or ",".')


def _checked_where(where: Any) -> dict[str, Any] | None:
    if where is None:
        return None
    if not (isinstance(where, Mapping) and all(isinstance(v, str | Real) for v in where.values())):
        raise InputError(
            f'where is {where!r}. Give one value for each column, as in {{"species": "PIL"}}.'
        )
    return {str(column): plain_cell(value) for column, value in where.items()} or None


def is_study_folder(source: Any) -> bool:
    is_path = isinstance(source, str | os.PathLike)
    return is_path and os.path.isfile(as_path(source) / STUDY_RECORD)  # noqa: PTH113 (never fails)


def _yield_curve_of(source: Any, running: dict[str, Any]) -> Study:
    if is_study_folder(source):
        source = Study.load(source)
    scenario = source.scenario if isinstance(source, Study) else as_scenario(source)
    if isinstance(source, Study):
        if source.kind != "yield-curve" or source.curve["case"].nunique() > 1:
            raise InputError(
                "a stock status needs one yield curve, but this study is of another kind or has "
                "several cases. Give a scenario, or a yield curve made without vary."
            )
        names = list(source.runs)
    else:
        series = Simulation(read_inputs(scenario), threads=1).log_columns.get("series")
        names = list(series.names) if series else []
    if CONDITION not in names:
        raise InputError(
            f"the {scenario['model']} model does not simulate the condition of one stock's "
            "adults. Give a scenario such as pilchard-condition."
        )
    if isinstance(source, Study):
        if running["processes"]:
            raise InputError(
                "this yield curve has been run, so processes cannot act on it. Give them to "
                "yield_curve, or give a scenario here."
            )
        return source
    highest = definition_of(scenario).fishery.usual[0]
    rates = steps_up_to(highest, highest / CURVE_STEPS)
    return yield_curve(scenario, fishing=rates, **running)


def _status(
    fish: pd.DataFrame, curve: pd.DataFrame, assessment: str | None, threshold: float
) -> dict[str, Any]:
    mean, half_width = place_on_curve.mean_condition(fish)
    stock = place_on_curve.place(curve, mean, half_width, max(fish["year"].nunique(), 1))
    if math.isnan(stock["relative_stock"]):
        level = "below the curve" if mean < curve["condition"].iloc[0] else "above the curve"
    else:
        level = "high" if stock["relative_stock"] < threshold else "low"
    agreement = "unknown"
    if assessment is not None and level in ("high", "low"):
        agreement = "agree" if (level == "high") == (assessment == "poor") else "disagree"
    return {
        "fish": len(fish),
        "condition": mean,
        "condition_low": mean - half_width,
        "condition_high": mean + half_width,
        **stock,
        "level": level,
        "clear": stock["relative_stock_high"] < threshold
        or stock["relative_stock_low"] >= threshold,
        "assessment": assessment or "none",
        "agreement": agreement,
    }


def _headlines(status: dict[str, Any]) -> tuple[Headline, ...]:
    def headline(label: str, name: str, digits: int) -> Headline:
        value, low, high = (status[name + end] for end in ("", "_low", "_high"))
        interval = "" if math.isnan(low) else f" (95 %: {low:.{digits}f} to {high:.{digits}f})"
        return Headline(label + interval, round(value, digits))

    return (
        headline("Fulton's condition K", "condition", 3),
        headline("Adults over the unfished stock's", "relative_stock", 2),
    )


def _verdict(status: dict[str, Any], curve: pd.DataFrame, threshold: float) -> list[Note]:
    """The four outcomes of the paper's Figure 5, or a refusal."""
    level, share = status["level"], f"{100 * threshold:g} % of the unfished one"
    if level not in ("high", "low"):
        how = "leaner than the unfished" if "below" in level else "fatter than the most fished"
        refusal = (
            f"No estimate: the condition is {level}, which runs from "
            f"{curve['condition'].iloc[0]:.3f} to {curve['condition'].iloc[-1]:.3f} for this "
            f"season, and is not extrapolated. These fish are {how} simulated stock's. Check the "
            "species, and how length and weight were measured."
        )
        return [critical("no-estimate", refusal)]
    side = "below" if level == "high" else "above"
    text = f"Condition is {level}: it points to a stock {side} {share}, if food limits the stock."
    lines = [answer("status", text, level=level, relative_stock=status["relative_stock"])]
    if not status["clear"]:
        across = f"its interval reaches across {100 * threshold:g} %"
        text = (
            f"The status is not clear: {across}. Dated samples from more years and seasons "
            "would narrow it."
        )
        lines.append(caution("status-unclear", text))
    said = f"the assessment, which finds the stock's status {status['assessment']}"
    if status["agreement"] == "agree":
        lines.append(answer("agrees-with-assessment", f"This agrees with {said}."))
    elif status["agreement"] == "disagree":
        text = (
            f"This disagrees with {said}. Look into whether the stock is food-limited, whether "
            "its food or habitat has changed, and whether some catch goes unreported."
        )
        lines.append(caution("disagrees-with-assessment", text))
    return lines


def _season(fish: pd.DataFrame) -> Note:
    undated = int(fish["month"].isna().sum())
    if undated == len(fish):
        return caution(
            "sample-without-months",
            "The sample gives no months, so it is compared with the whole year's mean. Condition "
            "swings with spawning: give dates if the fish are from one season.",
        )
    months = ", ".join(calendar.month_abbr[int(m)] for m in sorted(fish["month"].dropna().unique()))
    rest = f" The {undated:,} without a date count for the whole year." if undated else ""
    return remark(
        "months-of-sample",
        f"The curve is for the sample's months ({months}). That assumes that the stock spawns "
        f"in the scenario's season.{rest}",
    )


def _unsettled(sweep: Study) -> list[Note]:
    has_settled = sweep.curve.loc[is_sustained(sweep.curve), "settled"]
    if has_settled.all():
        return []
    text = (
        f"The simulated stock had not settled at {(~has_settled).sum()} of the curve's "
        f"{len(has_settled)} values of F. Give a yield curve of more years or replicates."
    )
    return [caution("curve-not-settled", text)]


def _warn_of_flags(rows: pd.DataFrame, origin: str, row_word: str) -> None:
    for why, count in fish_sample.count_flags(rows["flag"]).items():
        if why != fish_sample.TOO_SHORT:  # the user asked for that
            lines = ", ".join(map(str, rows["line"][rows["flag"] == why][:MOST_LINES_LISTED]))
            more = " and more" if count > MOST_LINES_LISTED else ""
            warn(
                "rows-left-out",
                f"{origin}: left out {counted(count, 'row')} ({why}): {row_word} {lines}"
                f"{more}. The table 'sample' flags them.",
                reason=why,
                rows=count,
            )
