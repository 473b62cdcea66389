"""Runs rules in futures, and keeps only their scores, so memory does not grow with their number."""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from spelagent.simulation.scenario import config_of
from spelagent.studies.evaluation.closed_loop import (
    CATCH_WEIGHT,
    COLUMNS,
    HIDDEN,
    STARVED,
    TABLE,
    ClosedLoop,
)
from spelagent.studies.evaluation.design import NO_RULE, SCAN_RULE, UNFISHED, Design
from spelagent.studies.evaluation.forecast import Assumptions
from spelagent.studies.evaluation.observe import history_of
from spelagent.studies.evaluation.performance import Score, score_of
from spelagent.studies.evaluation.rules import Rule
from spelagent.studies.execution.member import Work, member_seed
from spelagent.studies.execution.runner import Runner
from spelagent.studies.execution.treatments import Treatment
from spelagent.studies.projection.futures import Future
from spelagent.studies.projection.noise import NoiseModel
from spelagent.studies.projection.schemes import COARSE, FAMINE
from spelagent.studies.projection.setup import Fleet, Setup
from spelagent.studies.projection.start import StartingStock

MEMBERS_AT_A_TIME = 16_000  # unless one rule has more
# Replicates that a worker projects together. Either batch takes a few tenths of a second at most.
COARSE_BATCH, DAILY_BATCH = 1000, 16


class Case(NamedTuple):
    rule: str
    future: str
    f: float = math.nan  # in place of the rule's own


class CaseRunner:
    def __init__(
        self,
        runner: Runner,
        design: Design,
        start: StartingStock,
        futures: Mapping[str, Future],
        scheme: str,
    ) -> None:
        self.runner, self._design, self._start = runner, design, start
        self._noise = {name: NoiseModel(design.noise, start, own) for name, own in futures.items()}
        self._scheme = scheme
        # Release 0.2.0 drew a fit's replicates otherwise, and its managers knew every death. What
        # it saved must run again wherever that matters.
        changed = [key for each in futures.values() for key in each.changes.keys]
        differs = start.unexplained or design.lag > 1 or any("mortality" in key for key in changed)
        self._drawn = f" {design.noise}" if differs else ""
        self._years = range(start.year, start.year + design.years)
        self._history = history_of(start)
        self._assumptions = {
            name: Assumptions.of(start, design.max_f, own.changes.is_fixed)
            for name, own in futures.items()
        }
        seed = config_of(runner.scenario).seed
        seeds = [member_seed(seed, replicate) for replicate in range(design.replicates)]
        self._errors = design.errors.factors(seeds, design.years)
        self.failures: list[pd.DataFrame] = []  # rows of `members`
        self.trajectories: list[pd.DataFrame] = []
        # For each future, the largest share of a rule's replicates that met a famine.
        self.famines = dict.fromkeys(futures, 0.0)
        # For each future, each rule's median in the last year [g].
        self.catch_weights: dict[str, list[float]] = {name: [] for name in futures}

    @property
    def recorded(self) -> dict[str, str]:
        """The unit of each value that the members' processes have recorded, by its name."""
        return dict(sorted(self.runner.units.get(TABLE, {}).items()))

    def run(self, cases: list[Case], label: str, keep: bool = False) -> list[Score]:
        size = max(MEMBERS_AT_A_TIME // self._design.replicates, 1)
        parts = [cases[first : first + size] for first in range(0, len(cases), size)]
        labels = [f"{label}, {i + 1} of {len(parts)}" for i in range(len(parts))]
        scores = map(self._run, parts, labels if parts[1:] else [label], itertools.repeat(keep))
        return list(itertools.chain.from_iterable(scores))

    def _run(self, cases: list[Case], label: str, keep: bool) -> list[Score]:
        treatments = [case._asdict() for case in cases]
        # A user's process may take any time, and must not run twice if another replicate fails.
        daily = 1 if self.runner.processes else DAILY_BATCH
        most = COARSE_BATCH if self._scheme == COARSE else daily
        batch = self.runner.run_together(
            treatments, self._design.replicates, self._work_on, most, label, self._drawn
        )
        members, rows = batch.members, batch.tables.get(TABLE, pd.DataFrame({"member": []}))
        self.failures.append(members[members["failed"]])
        recorded = [name for name in self.recorded if name in rows]
        has_rows, outputs = members["member"].isin(rows["member"][:: len(self._years)]), {}
        for name in (*COLUMNS, *recorded):
            outputs[name] = np.full(
                (len(members), len(self._years)), np.nan, np.float32 if name in COLUMNS else float
            )
            if name in rows:
                outputs[name][has_rows] = rows[name].to_numpy().reshape(-1, len(self._years))
        if keep and len(rows):
            rows.insert(rows.columns.get_loc("f"), "year", np.tile(self._years, has_rows.sum()))
            kept = rows[rows["ssb"].notna()] if members["failed"].any() else rows
            self.trajectories.append(kept.drop(columns=["f", *HIDDEN], errors="ignore"))
        scores = []
        for case, own in zip(cases, np.split(np.arange(len(members)), len(cases)), strict=True):
            runs = {name: values[own[0] : own[-1] + 1] for name, values in outputs.items()}
            if not self._is_a_yardstick(case):
                share = (runs[STARVED] > FAMINE).any(axis=1).mean()
                self.famines[case.future] = max(self.famines[case.future], share)
            weights = runs[CATCH_WEIGHT][:, -1]
            if case.rule in self._design.rules and math.isnan(case.f) and (weights > 0).any():
                self.catch_weights[case.future].append(float(np.nanmedian(weights)))
            last_catch = self._start.past[-1].catch.item()
            scores.append(score_of(runs, self._years, self._design.blim, last_catch, recorded))
        return scores

    def _is_a_yardstick(self, case: Case) -> bool:
        """Whether it is an unfished stock that only stands beside what was asked for."""
        is_stand_in = case.rule == NO_RULE and self._design.is_scan_alone
        return case.rule == UNFISHED or case.f == 0 or is_stand_in

    def _work_on(self, case: Treatment, replicates: range) -> Work:
        design = self._design
        rule = {SCAN_RULE: Rule(f=0), UNFISHED: Rule(true_f=0), **design.rules}[case["rule"]]
        if not math.isnan(case["f"]):
            rule = rule.model_copy(update={"f": case["f"]})
        fleet = Fleet(design.max_f, rule.closed_season, rule.min_length)
        setup = Setup(self._noise[case["future"]], self._scheme, fleet)
        loop = ClosedLoop(setup, rule, design.lag, self._assumptions[case["future"]], self._history)
        errors = self._errors[..., replicates.start : replicates.stop]
        return functools.partial(loop.run, replicates, errors)
