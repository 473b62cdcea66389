"""Runs rules in futures, and keeps only their scores, so memory does not grow with their number."""

import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from spelagent.studies.evaluation.performance import Score, score_of
from spelagent.studies.evaluation.projection import COLUMNS, TABLE, WANTED
from spelagent.studies.execution.runner import Runner

MEMBERS_AT_A_TIME = 4000  # unless one rule has more


class Case(NamedTuple):
    rule: str
    future: str
    f: float = math.nan  # in place of the rule's own


@dataclass
class Trials:
    runner: Runner
    replicates: int
    years: range
    blim: float
    last_catch: float
    failures: list[pd.DataFrame] = field(default_factory=list)  # rows of `members`
    trajectories: list[pd.DataFrame] = field(default_factory=list)

    @property
    def recorded(self) -> dict[str, str]:
        """The unit of each value that the members' processes have recorded, by its name."""
        return dict(sorted(self.runner.units.get(TABLE, {}).items()))

    def run(self, cases: list[Case], label: str, keep: bool = False) -> list[Score]:
        size = max(MEMBERS_AT_A_TIME // self.replicates, 1)
        parts = [cases[first : first + size] for first in range(0, len(cases), size)]
        labels = [f"{label}, {i + 1} of {len(parts)}" for i in range(len(parts))]
        scores = map(self._run, parts, labels if parts[1:] else [label], itertools.repeat(keep))
        return list(itertools.chain.from_iterable(scores))

    def _run(self, cases: list[Case], label: str, keep: bool) -> list[Score]:
        treatments = [case._asdict() for case in cases]
        batch = self.runner.run(
            treatments, _nothing, range(self.replicates), label, WANTED, may_all_fail=True
        )
        members, rows = batch.members, batch.tables.get(TABLE)
        self.failures.append(members[members["failed"]])
        case_of = members["treatment"][~members["failed"]].to_numpy()
        recorded = [name for name in self.recorded if rows is not None and name in rows]
        outputs = {
            name: np.reshape([] if rows is None else rows[name].to_numpy(), (-1, len(self.years)))
            for name in (*COLUMNS, *recorded)
        }
        if keep and rows is not None:
            rows.insert(rows.columns.get_loc("f"), "year", np.tile(self.years, len(case_of)))
            self.trajectories.append(rows.drop(columns=["f", "target"]))
        bounds = case_of.searchsorted(range(len(cases) + 1))
        return [
            score_of(
                {name: values[low:high] for name, values in outputs.items()},
                self.years,
                self.blim,
                self.last_catch,
                recorded,
            )
            for low, high in itertools.pairwise(bounds)
        ]


def _nothing(result: object) -> dict[str, pd.DataFrame]:
    """A projection gives its own table, and makes no result to reduce."""
    return {}
