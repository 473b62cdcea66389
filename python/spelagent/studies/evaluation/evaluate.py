"""`evaluate`: from its arguments to its tables."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arguments import as_path, with_keywords_of
from spelagent.base.errors import warn_of
from spelagent.base.words import counted
from spelagent.model import Model
from spelagent.simulation.scenario import Scenario
from spelagent.storage.study_folder import argument_to_resume
from spelagent.studies.evaluation import effects, future_notes, notes, search, verdict
from spelagent.studies.evaluation.cases import Case, CaseRunner
from spelagent.studies.evaluation.closed_loop import TABLE
from spelagent.studies.evaluation.design import TUNED, UNFISHED, Design, read_design
from spelagent.studies.evaluation.performance import UNITS, Score, with_points
from spelagent.studies.evaluation.points import without_edges
from spelagent.studies.evaluation.rules import GRID_KEYS
from spelagent.studies.execution import branches
from spelagent.studies.execution.runner import Runner
from spelagent.studies.execution.workers import workers_for
from spelagent.studies.projection.futures import (
    Future,
    climate_model_files,
    prepared,
    require_an_open_fishery,
)
from spelagent.studies.projection.noise import FULL, on_start_error, read_noise
from spelagent.studies.projection.schemes import COARSE, FALLBACK, Scheme, choose_scheme
from spelagent.studies.projection.source import read_source
from spelagent.studies.projection.start import StartingStock, start_of
from spelagent.studies.repeating.replay import repeatable
from spelagent.studies.study import Study, warnings_to_pass_on

HISTORY_COLUMNS = ["year", "ssb", "catch", "fbar", "recruitment", "temperature"]
TABLES = (
    *("performance", "annual", "history", "futures", "effects", "climate_models"),
    *("tuned", "scan", "reference_points"),
)
FilePath = str | os.PathLike[str]


@with_keywords_of(Runner)
@repeatable("evaluate")
def evaluate(
    fit: Study | Scenario | Model | FilePath,
    *,
    rules: Mapping[str, Any] | FilePath | None = None,
    blim: float | None = None,
    futures: Mapping[str, Mapping[str, Any]] | FilePath | None = None,
    years: int = 30,
    replicates: int = 1000,
    lag: int = 1,
    advice_error: float = 0.212,
    advice_rho: float = 0.423,
    advice_bias: float = 1.0,
    implementation_error: float = 0.0,
    noise: str = "full",
    start_error: float | None = None,
    max_f: float = 3.0,
    tune: str | Iterable[str] = (),
    scan: bool | Iterable[float] = False,
    trajectories: bool = False,
    scheme: str | None = None,
    seed: int | None = None,
    **running: Any,
) -> Study:
    """Project a stock under harvest rules × futures × replicates, and return the risks and catches.

    `fit` is what `fit_stock` returned or its folder, a scenario whose `years` are the history, a
    `Model` or a checkpoint. `rules` and `futures` are given by name, or in a TOML file. A rule is
    `{"f": 0.3}`, perhaps with `trigger` and `limit` [t], or `{"catch": t}`, `{"escapement": t}`, or
    a function from what the managers see to the quota [t]. Any rule may have `f_cap`, `max_change`,
    `max_change_above`, `trigger_on`, `banking`, `closed_season` and `min_length`. Lists for `f` and
    `trigger` make a grid of rules. `{"true_f": 0.3}`, or a table by year, imposes Fbar without an
    assessment or a quota. A future changes dotted keys from the first projected day. It may have
    `growth = "fixed"`, or `climate_models`, whose temperatures are corrected for bias.

    Each year a rule sees the stock of `lag` years before, with an error whose logarithm has the SD
    `advice_error` and the autocorrelation `advice_rho`, and `advice_bias` times too large. Its
    quota, with the `implementation_error`, is fished evenly at an Fbar of at most `max_f`. Risk is
    that of SSB below `blim` [t].

    The tables are `performance` (a row per rule, future and period), `annual` (the 5, 50 and 95 %
    points), `history` and `futures`. With several futures, `effects` sets each against the first,
    and `climate_models` has each model's bias, warming and risk. `tune` names rules whose f is to
    be set for a risk of 5 %, and adds `tuned`. `scan` is True or a list of F, and adds `scan` and
    `reference_points`, with F_MSY and the safe constant F; `advise` gives ICES's own points.
    `trajectories` keeps every replicate's years. `noise`, `start_error` and `scheme` are those of a
    `Projection`, and the other arguments those of `ensemble`. What `processes` record is added to
    `annual`, `history` and `trajectories`.

    An earlier evaluation or its folder, in place of the `fit`, is made again from the copies that
    it holds. Given as `like`, it supplies all but the fit. Other arguments win.
    """
    running["processes"] = branches.processes_for(fit, running["processes"])
    source = read_source(fit, running["processes"])
    of_history = source.processes_of_history(running["processes"])
    errors = (advice_error, advice_rho, implementation_error, advice_bias)
    chance = read_noise(noise, start_error, source)
    design = read_design(
        rules, futures, blim, years, replicates, lag, errors, chance, max_f, tune, scan
    )
    design.require_forecast_for(source.scenario)
    functions = [rule.function for rule in design.rules.values() if rule.function]
    running["workers"] = workers_for(functions, running["workers"], running["client"])
    replicates, years, lag = design.replicates, design.years, design.lag
    chosen = choose_scheme(scheme, source, design.futures, running["processes"])
    if scheme is None and chosen.name == COARSE and _was_begun_day_by_day(running):
        chosen = Scheme(FALLBACK)
    changes = chosen.changes(seed)
    require_an_open_fishery(design.futures, (rule.closed_season for rule in design.rules.values()))
    scenario = source.scenario.replace(changes)
    arguments = source.as_arguments() | design.as_arguments()
    arguments |= {"trajectories": bool(trajectories), "scheme": chosen.name}
    arguments["seed"] = changes.get("seed")
    treatments = [future.keys for future in design.futures.values()]
    writes = [f"{name}.csv" for name in TABLES if design.has_table(name)]
    writes += [f"{TABLE}.parquet"] if trajectories else []
    reads = [*source.files, *design.files]
    with Runner(
        "evaluate",
        scenario,
        arguments,
        treatments,
        climate_model_files(design.futures),
        writes,
        reads,
        **running,
    ) as runner:
        if runner.saved:
            return _with_its_age(runner.saved)
        start = start_of(source, changes, of_history, least_years=lag)
        design.require_true_f_from(start.year)
        by_length = any(rule.min_length for rule in design.rules.values())
        ready = {
            name: prepared(name, each, start, years, by_length)
            for name, each in design.futures.items()
        }
        runs = CaseRunner(runner, design, start, ready, chosen.name)
        tables = _results(runs, design, ready, start, trajectories)
        if start.unexplained and design.noise.kind == FULL:
            _add_risks_without_fishing(tables, runs, design)
        tables["history"] = start.annual[[*HISTORY_COLUMNS, *start.recorded]]
        words = [future_notes.future_in_words(future, start, years) for future in ready.values()]
        tables["futures"] = pd.DataFrame({"future": list(ready), "changes": words})
        tried = counted(len(design.rules), "rule")
        if design.is_scan_alone:
            tried = f"{counted(len(design.scan), 'value')} of F"
        sizes = [tried, counted(len(ready), "future")]
        sizes += [counted(replicates, "replicate"), f"{counted(years, 'year')} from {start.year}"]
        on_results = list(notes.on_results(tables, design))
        if design.scan:
            tables["reference_points"] = without_edges(tables["reference_points"])
        return runner.finish(
            tables,
            heading=f"Evaluation of {' × '.join(sizes)}",
            headlines=verdict.headlines(tables, design.max_f),
            notes=[
                *verdict.answers_of(tables, design.blim),
                *notes.on_blim(design.blim, start.annual["ssb"]),
                *on_results,
                *notes.on_noise(tables["performance"], design, start),
                *on_start_error(design.noise, source),
                *notes.on_present_weights(tables, runs.catch_weights, ready, start),
                *notes.on_unexplained_survival(design, start),
                *notes.on_upper_band(tables["annual"], start.annual["ssb"]),
                *notes.on_famines(runs.famines, chosen.name),
                *future_notes.on_futures(ready, start, years, source.fit),
                *notes.on_start(start, source.fit),
            ],
            failures=list(notes.on_failures(runs.failures, replicates)),
            inherited=[*source.warnings, *warnings_to_pass_on(source.fit)] if source.fit else (),
            units=dict.fromkeys(tables, UNITS | with_points(start.recorded | runs.recorded)),
            large_tables=[TABLE] if trajectories else [],
            scheme=chosen.words(),
        )


def _with_its_age(saved: Study) -> Study:
    """The same call returns what release 0.2.0 left in a folder, but not as if it were new."""
    for note in (outdated := notes.on_old_noise(saved)):
        warn_of(note)
    return dataclasses.replace(saved, _notes=(*saved._notes, *outdated))


def _was_begun_day_by_day(running: Mapping[str, Any]) -> bool:
    """The same call must resume a folder of release 0.2.0, whose default was the fast scheme."""
    if running["out"] is None or running["force"]:
        return False
    return argument_to_resume(as_path(running["out"]), "scheme") == FALLBACK


def _results(
    runs: CaseRunner,
    design: Design,
    futures: Mapping[str, Future],
    start: StartingStock,
    keep: bool,
) -> dict[str, pd.DataFrame]:
    cases = [Case(rule, future) for rule in design.rules for future in design.futures]
    scores = dict(zip(cases, runs.run(cases, "Evaluating", keep), strict=True))
    if not any(score.last_period["replicates"] for score in scores.values()):
        first = pd.concat(runs.failures)["error"].iloc[0]
        raise runs.runner.refusal(f"every member failed. The first: {first}")
    tables = {}
    if design.has_table("effects"):
        tables["effects"] = effects.effects_table(scores)
    if design.has_table("climate_models"):
        tables["climate_models"] = effects.climate_models_table(scores, futures, start)
    tuned = []
    for case in (case for case in cases if case.rule in design.tune):
        own = case._replace(f=design.rules[case.rule].f or 0.0)
        f, score = search.tuned(runs, own, scores[case], design.max_f)
        figures = score.last_period[search.SCAN_COLUMNS].to_dict() if score else {}
        tuned.append({"rule": case.rule, "future": case.future, "f": f, **figures})
        if score:
            scores[Case(case.rule + TUNED, case.future)] = score
    tables = {name: _stacked(scores, name) for name in ("performance", "annual")} | tables
    aims = {case: design.rules.get(case.rule) for case in scores}
    aims |= {
        Case(row["rule"] + TUNED, row["future"]): design.rules[row["rule"]].model_copy(
            update={"f": row["f"]}
        )
        for row in tuned
    }
    cases = list(map(Case, tables["performance"]["rule"], tables["performance"]["future"]))
    for name in GRID_KEYS:
        tables["performance"][name] = np.array([getattr(aims[case], name) for case in cases], float)
    if tuned:
        tables["tuned"] = pd.DataFrame(tuned, columns=["rule", "future", "f", *search.SCAN_COLUMNS])
    if design.scan:
        tables |= search.scanned(runs, list(design.futures), design.scan)
    if keep:
        tables[TABLE] = pd.concat(runs.trajectories, ignore_index=True)
    return tables


def _add_risks_without_fishing(
    tables: dict[str, pd.DataFrame], runs: CaseRunner, design: Design
) -> None:
    """Drift alone can take a stock below Blim."""
    runs.runner.end_the_list()
    cases = [Case(UNFISHED, future) for future in design.futures]
    scores = dict(zip(cases, runs.run(cases, "Without fishing"), strict=True))
    for name, risk, when in (("performance", "risk3", "period"), ("annual", "risk", "year")):
        unfished = _stacked(scores, name)[["future", when, risk]]
        tables[name] = tables[name].merge(
            unfished, "left", ["future", when], suffixes=("", "_unfished")
        )


def _stacked(scores: Mapping[Case, Score], table: str) -> pd.DataFrame:
    tables = {(case.rule, case.future): getattr(score, table) for case, score in scores.items()}
    stacked = pd.concat(tables, names=["rule", "future"])
    return stacked.reset_index(["rule", "future"]).reset_index(drop=True)
