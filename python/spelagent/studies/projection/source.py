"""What a projection is given: a fit, a scenario, or a model where it stands. Nothing runs yet."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError
from spelagent.base.notes import Note, caution
from spelagent.model import schedule_of
from spelagent.simulation.processes.process import Processes, named_processes
from spelagent.simulation.processes.schedule import ProcessSchedule, difference
from spelagent.simulation.scenario import Scenario, as_scenario, config_of
from spelagent.storage import study_folder
from spelagent.storage.checkpoint import Checkpoint
from spelagent.storage.records import BEST, KEPT, STUDY_RECORD
from spelagent.studies.execution import branches
from spelagent.studies.execution.fingerprint import Fingerprints
from spelagent.studies.execution.treatments import plain
from spelagent.studies.projection.unexplained import RESIDUALS, draws_of
from spelagent.studies.study import Study

FIT, FIT_KIND = "fit", "fit-stock"  # its name among the arguments, and its kind of study
NEWER_TABLES = ("growth_draws", "spawning")  # that a projection reads, if a fit has them
OLD_FIT = caution(
    "fit-lacks-noise",
    "This fit is of release 0.2.0, and does not say how survival and maturity varied, so risks may "
    "be too low. Fit the stock again, with --force if it goes to the same folder.",
)


@dataclass(frozen=True)
class Source:
    scenario: Scenario
    checkpoint: Checkpoint | None = None
    fit: Study | None = None
    files: list[Path] = field(default_factory=list)  # read, beyond those of the scenario
    warnings: list[Note] = field(default_factory=list)  # of projecting this fit

    @property
    def assessed_years(self) -> pd.DataFrame:
        """The assessment's own SSB and catch, by year."""
        if self.fit is None:
            return pd.DataFrame()
        rows = self.fit.fit[self.fit.fit["output"].isin(["ssb", "catch"])]
        return rows.pivot(index="year", columns="output", values="observed")

    def adds_to_the_fit(self, processes: Processes) -> bool:
        """Whether there are processes beyond those that the stock was fitted with."""
        own = len(self.fit.arguments.get("processes", ())) if self.fit else 0
        return len(named_processes(processes)) > own

    def processes_of_history(self, given: Processes) -> ProcessSchedule:
        """A fit's history stays as it was fitted: with its own processes, and with no others."""
        schedule = schedule_of(given)
        if self.fit is None:
            return schedule
        fitted = self.fit.arguments.get("processes", [])
        own = schedule_of(list(schedule.processes.values())[: len(fitted)])
        if how := difference(fitted, own.records):
            raise InputError(
                f"the stock was fitted with other processes: {how}. Pass the same ones from "
                "Python, as processes=[...]. Any that follow them act from the first projected day."
            )
        return own

    def as_arguments(self) -> dict[str, Any]:
        """Return what decides the outcome, besides the scenario."""
        if self.checkpoint:
            return {branches.START: branches.start_argument(self.checkpoint)}
        if self.fit is None:
            return {}
        tables = [self.fit.recruitment_draws]  # all that a fit of release 0.2.0 was known by
        if RESIDUALS in self.fit.tables:
            tables += [self.fit.tables[name] for name in (RESIDUALS, "recruits", "fit")]
        tables += [table for name, table in self.fit.tables.items() if name in NEWER_TABLES]
        return {FIT: Fingerprints().of(plain(tables if tables[1:] else tables[0])).hex()[:24]}


def read_source(given: Any, processes: Processes = ()) -> Source:
    path = as_path(given) if isinstance(given, str | os.PathLike) else None
    if path and os.path.isdir(path):  # noqa: PTH112 (never fails)
        study = Study.load(path)
        files = [path / name for name in (STUDY_RECORD, *study_folder.files_of(study))]
        source = _of_study(study, files)
    elif isinstance(given, Study):
        source = _of_study(given, [])
    elif checkpoint := branches.checkpoint_in(given, processes):
        source = Source(checkpoint.inputs.scenario, checkpoint, files=[path] if path else [])
    elif path or isinstance(given, Scenario):
        source = Source(as_scenario(given))
    else:
        raise InputError(
            f"expected the stock to project, but found {type(given).__name__}. Give what "
            "fit_stock returned or its folder, a scenario, a Model or a checkpoint."
        )
    if (model := config_of(source.scenario).model) != "pelagic":
        raise InputError(
            f"projections and harvest rules need one stock of the pelagic model, but this is the "
            f"{model} model. Compare its treatments with an ensemble."
        )
    return source


def _of_study(study: Study, files: list[Path]) -> Source:
    if study.kind != FIT_KIND or study.best is None:
        way_out = f"its best scenario ({BEST})" if study.best else "a scenario"
        if study._recipe and study._recipe.fit:
            way_out = f"the fit that its folder holds, as FOLDER/{KEPT}/{FIT}"
        raise InputError(
            f"that study was made by {study.kind}. Give one made by {FIT_KIND}, or {way_out}."
        )
    warnings = _on_edits(study) if RESIDUALS in study.tables else [OLD_FIT, *_on_edits(study)]
    return Source(study.best, fit=study, files=files, warnings=warnings)


def _on_edits(fit: Study) -> list[Note]:
    """A fit's scenario is read from its record, and its curves are drawn anew from its recruits."""
    edited = list(fit._edited_files)
    if {RESIDUALS, "recruitment_draws"} <= fit.tables.keys() and not np.allclose(
        *(each.select_dtypes("number").sum() for each in (fit.recruitment_draws, draws_of(fit)))
    ):
        edited.append("recruitment_draws.csv")
    if not edited:
        return []
    text = (
        f"In the fit's folder, {' and '.join(edited)} changed after fitting, and that is not used: "
        "the stock is projected as it was fitted. To use such a change, put it in a future."
    )
    return [caution("fit-edited", text)]
