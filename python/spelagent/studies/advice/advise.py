"""`advise`: from its arguments to its tables."""

import dataclasses
import functools
import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spelagent.base.arguments import with_keywords_of
from spelagent.base.errors import InputError
from spelagent.base.words import counted, format_number
from spelagent.studies.advice import notes
from spelagent.studies.advice.arguments import MAX_F, Given, read_given
from spelagent.studies.advice.catch_options import ShortTerm
from spelagent.studies.advice.long_term import Row, Search, figures_of
from spelagent.studies.advice.runs import Runs, errors_in_f, long_term_years
from spelagent.studies.evaluation import future_notes
from spelagent.studies.evaluation.performance import UNITS
from spelagent.studies.evaluation.points import without_edges
from spelagent.studies.execution import branches
from spelagent.studies.execution.runner import Runner
from spelagent.studies.plan_file import futures_alone
from spelagent.studies.projection.futures import (
    FIXED,
    RESPONSIVE,
    Future,
    climate_model_files,
    prepared,
    read_futures,
)
from spelagent.studies.projection.noise import FULL, STANDARD, Noise, NoiseModel, read_noise
from spelagent.studies.projection.schemes import choose_scheme
from spelagent.studies.projection.setup import Fleet, Setup
from spelagent.studies.projection.source import read_source
from spelagent.studies.projection.start import StartingStock, start_of
from spelagent.studies.repeating.replay import repeatable
from spelagent.studies.study import Study, warnings_to_pass_on

RAMP_YEARS = 30  # of a ramp that does not say
TABLES = (
    *("reference_points", "catch_options", "all_catch_options", "intermediate_year"),
    *("forecast_inputs", "curves", "history", "futures"),
)
OWN_UNITS = {"bpa": "t", "btrigger": "t", "numbers": "fish", "natural_mortality": "1/y", "age": "y"}
OWN_UNITS |= {"stock_weight": "g", "catch_weight": "g"}
FilePath = str | os.PathLike[str]


@with_keywords_of(Runner)
@repeatable("advise", dated=("intermediate_catch", "last_quota"))
def advise(
    fit: Study | FilePath,
    *,
    blim: float | None = None,
    bpa: float | None = None,
    btrigger: float | None = None,
    f_msy: float | None = None,
    intermediate_catch: float | None = None,
    last_quota: float | None = None,
    futures: Mapping[str, Mapping[str, Any]] | FilePath | None = None,
    replicates: int = 1000,
    start_error: float | None = None,
    seed: int | None = None,
    **running: Any,
) -> Study:
    """Return a fitted stock's reference points and catch options, as ICES defines them.

    `fit` is what `fit_stock` returned, or its folder. `blim` [t] is your own judgement; without it,
    the error offers two candidates. `bpa`, `btrigger` [t] and `f_msy` are estimated unless given.
    The year after the last assessed one has the `intermediate_catch` [t], or else the last F, and
    the advice is for the year after that. Changes of catch are against `last_quota` [t], or else
    against the intermediate year's catch.

    `reference_points` has a row for each of the `futures`, with fixed and with responsive growth.
    `catch_options` are those of the first future's more cautious row, and `all_catch_options` those
    of every row. `curves` has the long-term catch and risk at each F that was tried, and
    `intermediate_year` and `forecast_inputs` what the forecast assumes. `start_error` is that of a
    `Projection`, and the other arguments are those of `ensemble`.

    Earlier advice or its folder, in place of the `fit`, is made again from the copies that it
    holds. Given as `like`, it supplies all but the fit. Other arguments win.
    """
    running["processes"] = branches.processes_for(fit, running["processes"])
    source = read_source(fit, running["processes"])
    if source.fit is None:
        raise InputError(
            "advice needs an assessment. Give what fit_stock returned, or its folder. For the "
            "reference points of a scenario, use evaluate with a scan, or yield_curve."
        )
    of_history = source.processes_of_history(running["processes"])
    amounts = {"blim": blim, "bpa": bpa, "btrigger": btrigger, "f_msy": f_msy}
    amounts |= {"intermediate_catch": intermediate_catch, "last_quota": last_quota}
    given = read_given(source.fit, amounts | {"replicates": replicates})
    noise = read_noise(FULL, start_error, source)
    futures, files = futures_alone(futures)
    changes = read_futures(futures)
    for each in changes.values():
        each.require_a_replicate_each(given.replicates)
    scheme = choose_scheme(None, source, changes, running["processes"])
    keys = scheme.changes(seed)
    arguments = source.as_arguments() | vars(given)
    arguments["futures"] = {name: each.as_argument() for name, each in changes.items()}
    arguments |= {"start_error": noise.start_error, "seed": keys.get("seed")}
    with Runner(
        "advise",
        source.scenario.replace(keys),
        arguments,
        [each.keys for each in changes.values()],
        climate_model_files(changes),
        [f"{name}.csv" for name in TABLES],
        [*source.files, *files],
        **running,
    ) as runner:
        if runner.saved:
            return runner.saved
        start = start_of(source, keys, of_history)
        short_term = ShortTerm(start, source.fit, given)
        ready = {
            name: prepared(name, each, start, RAMP_YEARS, False) for name, each in changes.items()
        }
        runs = functools.partial(_runs_of, _rows_of(ready), start, scheme.name, given)
        search = Search(runner, runs(Noise(STANDARD, 0.0)), given)
        points, options = _with_risks(runner, runs(noise), search.reference_points(), short_term)
        lead = notes.leading_row(points)
        own = options[(options["future"] == lead["future"]) & (options["growth"] == lead["growth"])]
        years = long_term_years(start)
        words = [future_notes.future_in_words(each, start, years) for each in ready.values()]
        tables = {
            "reference_points": without_edges(points.drop(columns="riskiest_year")),
            "catch_options": own.drop(columns=list(Row._fields)).reset_index(drop=True),
            "all_catch_options": options,
            "intermediate_year": short_term.intermediate_year(),
            "forecast_inputs": short_term.inputs(),
            "curves": search.curves(),
            "history": start.annual[["year", "ssb", "catch", "fbar", "recruitment"]],
            "futures": pd.DataFrame({"future": list(ready), "changes": words}),
        }
        has_processes = source.adds_to_the_fit(running["processes"])
        found = notes.notes_on(
            tables, points, given, ready, start, source.fit, short_term, has_processes
        )
        return runner.finish(
            tables,
            heading=f"Advice for {start.year + 1}, with a Blim of {format_number(given.blim)} t, "
            f"from {counted(given.replicates, 'replicate')}",
            headlines=notes.headlines(tables),
            notes=list(found),
            inherited=[*source.warnings, *warnings_to_pass_on(source.fit)],
            units=dict.fromkeys(tables, UNITS | OWN_UNITS),
            scheme=scheme.words(),
            are_single_runs=False,
        )


def _rows_of(futures: Mapping[str, Future]) -> dict[Row, Future]:
    """Return each future with both kinds of growth, unless it has fixed growth itself."""
    rows = {}
    for name, future in futures.items():
        fixed = dataclasses.replace(future.changes, is_fixed=True)
        rows[Row(name, FIXED)] = dataclasses.replace(future, changes=fixed)
        if not future.changes.is_fixed:
            rows[Row(name, RESPONSIVE)] = future
    return rows


def _runs_of(
    rows: Mapping[Row, Future], start: StartingStock, scheme: str, given: Given, noise: Noise
) -> dict[Row, Runs]:
    setups = {
        row: Setup(NoiseModel(noise, start, own), scheme, Fleet(MAX_F)) for row, own in rows.items()
    }
    seeds = next(iter(setups.values())).seeds_of(range(given.replicates))
    errors = errors_in_f(seeds, long_term_years(start))
    return {row: Runs(setup, errors, given.blim) for row, setup in setups.items()}


def _with_risks(
    runner: Runner, runs: Mapping[Row, Runs], points: pd.DataFrame, short_term: ShortTerm
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the reference points and all catch options. Where no F is safe, none is fished."""
    options, work = {}, {}
    for row, own in zip(runs, points.itertuples(), strict=True):
        options[row] = short_term.options(own)
        rule = (own.f_advised if own.f_advised < MAX_F else 0.0), own.btrigger
        tried = options[row][["catch", "fbar"]].to_numpy().tolist()
        work[row] = functools.partial(runs[row].next_years, short_term.first_year, rule, tried)
    figures = figures_of(runner, work, "The next years")
    risks, years = (figures[name].to_numpy().reshape(len(runs), -1) for name in ("risk", "year"))
    stacked = pd.concat(options, names=Row._fields).reset_index(Row._fields).reset_index(drop=True)
    points = points.assign(risk=pd.Series(risks[:, 0]).mask(points["f_advised"] > MAX_F))
    return points.assign(riskiest_year=years[:, 0]), stacked.assign(risk=risks[:, 1:].ravel())
