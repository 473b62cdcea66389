"""Fit the pelagic model to an age-structured assessment, in one call."""

import dataclasses
import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from spelagent.base.arguments import as_path, as_whole, whole_number
from spelagent.base.errors import InputError, warning_once, without_warnings
from spelagent.base.hardware import MOST_THREADS, thread_count
from spelagent.base.notes import Note, merged, texts
from spelagent.base.progress import progress_bar
from spelagent.model import schedule_of
from spelagent.readers.assessments.any_source import read_assessment
from spelagent.readers.assessments.assessment import AT_AGE, Assessment
from spelagent.simulation.inputs import hash_file, read_inputs
from spelagent.simulation.processes.process import Processes, named_processes
from spelagent.simulation.processes.schedule import ProcessSchedule, own_copy
from spelagent.simulation.recording.history import process_note
from spelagent.simulation.scenario import calendar_of
from spelagent.storage import study_folder
from spelagent.storage.recipe import Recipe
from spelagent.storage.records import STUDY_RECORD
from spelagent.studies.execution.treatments import plain
from spelagent.studies.execution.workers import CallingThread, workers_for
from spelagent.studies.projection.unexplained import draws_of
from spelagent.studies.repeating.replay import repeatable
from spelagent.studies.stock_fit import tables, verdict
from spelagent.studies.stock_fit.arguments import fit_data_of
from spelagent.studies.stock_fit.examples import EXAMPLES
from spelagent.studies.stock_fit.fit_data import FitData
from spelagent.studies.stock_fit.fitted_stock import fit_once
from spelagent.studies.stock_fit.history import HistoricalModel, run_daily
from spelagent.studies.stock_fit.skill import Map, cut_offs_of, forecasts_of, skill_of
from spelagent.studies.study import Study, warnings_to_pass_on

TABLES = (
    *("fit", "estimates", "skill", "forecasts", "weight_factors", "spawning", "scope"),
    *("recruits", "recruitment_curves", "recruitment_draws", "growth_draws", "residuals", "bands"),
)


@repeatable("fit-stock", dated=("last_year", "recruitment_years"))
def fit_stock(
    assessment: Any,
    *,
    spawning: tuple[str, str] | None = None,
    temperature: Any = None,
    fbar: tuple[int, int] | None = None,
    food: Any = None,
    species: str | os.PathLike[str] = "sardine",
    name: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    offset: int | None = None,
    recruitment_years: tuple[int, int] | None = None,
    curves: Sequence[str] | None = None,
    skill: bool = True,
    seed: int = 1,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool = False,
    processes: Processes = (),
    recipe: Callable[..., Recipe],
) -> Study:
    """Fit growth, recruitment and their response to warming to an assessment.

    The `assessment` is a file, a folder, a DataFrame or a mapping of them, with `name` for one
    stock of several; "example" and "warming-example" are simulated ones. It supplies the recruits,
    M and F. `spawning` is the season's first and last day, as in ("03-15", "07-20"), and `fbar` the
    ages of the mean F, if the file does not tell. `temperature` [°C] and `food` take any form of a
    forcing. With a series of temperatures, what warm years do to recruits and growth is fitted.
    Only the changes of `food` are used, since its level is fitted; by default it is constant.

    `species` is the template that is scaled to the stock's weights. `offset` is the whole years
    between spawning and age 0, which the fit otherwise chooses. `recruitment_years` are the first
    and last year whose recruits are fitted, and `curves` the forms to choose among: "hockey-stick",
    "beverton-holt" and "ricker". `skill=False` skips the refits that test the forecasts.

    The other arguments are those of `ensemble`, but without processes one worker is the default.
    `processes` act in every run of the fit, so pass them again to `evaluate`, or a run of `best`.

    An earlier fit or its folder, in place of the `assessment`, is made again from the copies that
    it holds. Given as `like`, it supplies all but the assessment. Other arguments win.

    The study's `best` is a scenario that runs the fitted years and goes on beyond them. Its main
    tables are `fit`, `estimates` and `skill`.
    """
    given = {"spawning": spawning, "temperature": temperature, "fbar": fbar, "food": food}
    given |= {"species": species, "name": name, "first_year": first_year, "last_year": last_year}
    given |= {"offset": offset, "skill": skill, "seed": seed}
    given |= {"recruitment_years": recruitment_years, "curves": curves}
    if not isinstance(skill, bool):
        raise InputError(f"skill is {skill!r}. Give True or False.")
    functions = [process.function for process in named_processes(processes).values()]
    threads = workers_for(functions, workers, client=None)
    if threads is None:
        # Coarse refits spend most of their time in Python, so more threads would only wait.
        threads = thread_count(None) if functions else 1
    elif not isinstance(threads, CallingThread):
        threads = whole_number("workers", threads, 1, MOST_THREADS)
    with warning_once() as warnings, ExitStack() as held:
        data, draft = _read(assessment, given, own_copy(schedule_of(processes)), recipe)
        if out is not None:
            folder, inputs = as_path(out), study_folder.inputs_of(draft)
            study_folder.guard_other_stock(folder, draft, force)
            if not force and (saved := _saved_in(folder, draft)):
                return saved
            files = [f"{table}.csv" for table in TABLES] + study_folder.copies_of(draft)
            room = held.enter_context(study_folder.writing_study(folder, files, inputs, force))
        with _on_threads(threads) as each:
            study = _fit(data, draft, each, progress)
        study = _with_warnings(study, merged(warnings))
        if out is not None:
            study_folder.save_study(study, study.plot, room)
            study_folder.discard_journal(folder)
    return study


def _with_warnings(study: Study, of_inputs: list[Note]) -> Study:
    """All warnings also go into the fitted scenario, so that whatever is run from it has them."""
    study = dataclasses.replace(
        study, warnings=texts(of_inputs), _notes=(*of_inputs, *study._notes)
    )
    best = study.scenario.replace({"warnings": list(map(vars, warnings_to_pass_on(study))) or None})
    return dataclasses.replace(study, scenario=best, best=best)


def _read(
    source: Any,
    given: dict[str, Any],
    processes: ProcessSchedule | None,
    recipe: Callable[..., Recipe],
) -> tuple[FitData, Study]:
    """Return the data, and a study that has only what decides its outcome."""
    example = EXAMPLES.get(source) if isinstance(source, str) else None
    if example:
        given |= {key: value for key, value in example.arguments().items() if given[key] is None}
    assessment = read_assessment(example.file if example else source, name=given["name"])
    title = example.title if example else assessment.name or _title_of(source)
    data, files = fit_data_of(assessment, given, title)
    files += [] if example else assessment.files
    hashes = {str(file.absolute()): hash_file(file) for file in files}
    if not isinstance(source, str | os.PathLike):
        source = f"the tables with the digest {_digest(assessment)}"
    # Whole numbers are recorded as such, also if they came as floats.
    given |= {name: as_whole(given[name]) for name in ("first_year", "last_year", "offset", "seed")}
    given["fbar"] = None if given["fbar"] is None else data.fbar
    for name in ("recruitment_years", "curves"):  # only if given, since release 0.2.0 had neither
        if given.pop(name) is not None:
            given[name] = getattr(data, name)
    arguments = plain({"assessment": source, **given})
    if processes:
        data = dataclasses.replace(data, processes=processes)
        arguments["processes"] = processes.records
    scenario = HistoricalModel(data, max(data.possible_offsets())).scenario
    kept = recipe(() if example else assessment.files)
    return data, Study("fit-stock", scenario, arguments, _file_hashes=hashes, _recipe=kept)


def _title_of(source: Any) -> str:
    if not isinstance(source, str | os.PathLike):
        return "An assessed stock"
    path = as_path(source).absolute()
    name = path.name if path.is_dir() else path.stem  # the dots of her.27.3a47d belong to it
    return path.parent.name if name.lower() == "at_age" else name


def _digest(assessment: Assessment) -> str:
    arrays = (getattr(assessment, name) for name in ("years", "ages", *AT_AGE))
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()[:16]


def _saved_in(folder: Path, draft: Study) -> Study | None:
    """Return this very fit, if the folder holds it. Its scenario is an outcome, and not a plan."""
    if not os.path.isfile(folder / STUDY_RECORD):  # noqa: PTH113 (never fails)
        return None
    saved = Study.load(folder)
    plan = study_folder.plan_of(dataclasses.replace(draft, scenario=saved.scenario))
    return saved if study_folder.finished_study(folder, plan) else None


@contextmanager
def _on_threads(threads: int | CallingThread) -> Iterator[Map]:
    """The engine runs without the GIL. On an error or Ctrl-C, what has not begun is dropped."""
    if isinstance(threads, CallingThread):
        yield map
        return
    pool = ThreadPoolExecutor(threads, "spelagent")
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def _fit(data: FitData, draft: Study, each: Map, progress: bool) -> Study:
    is_tested = draft.arguments["skill"]
    fits = 1 + (len(cut_offs_of(data)) if is_tested else 0)
    label = "Fitting, and testing forecasts" if fits > 1 else "Fitting"
    with progress_bar(label, fits, progress) as advance:
        fitted = fit_once(data)
        with without_warnings():
            run = run_daily(read_inputs(fitted.scenario), data.processes)
        advance(1)
        forecasts, bands = forecasts_of(data, draft, each, advance)
    made = tables.tables_to_project(fitted, run)
    draws = draws_of(dataclasses.replace(draft, scenario=fitted.scenario, tables=made))
    of_growth = tables.with_lasting_change(made["growth_draws"], fitted)
    made |= {
        "estimates": tables.estimates_table(fitted, draws, of_growth),
        "growth_draws": of_growth,
        "skill": skill_of(forecasts, bands),
        "forecasts": forecasts,
        "scope": tables.scope_table(fitted),
        "recruitment_draws": draws,
        "bands": bands,
    }
    made = {name: made[name].reset_index(drop=True) for name in TABLES}  # as they are when loaded
    units = tables.CURVE_UNITS | {"horizon": "y", "age": "y", "eggs": "eggs", "recruits": "fish"}
    units |= dict.fromkeys(("ssb_5", "ssb_50", "ssb_95"), "t") | {"temperature": "°C"}
    units |= dict.fromkeys(("per_degree", "rates", "food", "weight"), "1/°C")
    years, ages = data.stock.years, data.stock.ages
    notes = list(verdict.notes_on(fitted, made, is_tested))
    if data.processes:
        notes.append(process_note(data.processes.records, calendar_of(fitted.scenario)))
    return dataclasses.replace(
        draft,
        scenario=fitted.scenario,
        best=fitted.scenario,
        tables=made,
        units={name: {c: units.get(c, "") for c in table} for name, table in made.items()},
        _heading=f"Fit to the assessment of {years[0]}–{years[-1]}, ages {ages[0]}–{ages[-1]}+",
        _headlines=tuple(verdict.headlines_of(made, data.read.reported_catch())),
        _notes=tuple(notes),
    )
