"""The runs of a calibration, each with its distance from the observations."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.errors import warn
from spelagent.studies.execution.member_notes import stopped_alive
from spelagent.studies.execution.runner import Runner
from spelagent.studies.observations import (
    Observations,
    run_and_predict,
    to_the_last_year,
    years_observed,
)
from spelagent.studies.priors import Prior, treatments_at


class Trials:
    """Row n of `members` and of each set's `predicted` belongs to member n."""

    def __init__(
        self, runner: Runner, priors: Mapping[str, Prior], sets: Sequence[Observations]
    ) -> None:
        self.priors, self.sets = priors, sets
        self.members = pd.DataFrame()
        self.predicted = [np.empty((0, len(observations.points))) for observations in sets]
        self._runner, self._years_observed = runner, years_observed(sets, runner.scenario)
        self.changes = to_the_last_year(runner.scenario) if self._years_observed else {}
        self._is_modelled: list[np.ndarray] = []  # by set, then by point

    def run(self, shares: Floats, label: str) -> Floats:
        """Run points of the priors' unit cube, and return their distances."""
        treatments = [{**point, **self.changes} for point in treatments_at(self.priors, shares)]
        members, predicted = run_and_predict(self._runner, treatments, None, self.sets, label)
        members = members.drop(columns=list(self.changes))
        is_alive = ~(members["failed"] | members["died_out"]).to_numpy()
        is_short = stopped_alive(members) & (members["years_run"] < self._years_observed)
        is_scored = is_alive & ~is_short.to_numpy()
        if not self._is_modelled:
            self._require_a_score(members, is_alive, is_scored)
            self._find_modelled_points(predicted)
        weights = [observations.weight for observations in self.sets]
        distances = np.sqrt(np.average(self.errors(predicted) ** 2, axis=0, weights=weights))
        distances[~(is_scored & np.isfinite(distances))] = np.inf
        members = members.assign(distance=distances)
        self.members = pd.concat([self.members, members], ignore_index=True)
        self.predicted = [np.vstack(pair) for pair in zip(self.predicted, predicted, strict=True)]
        return distances

    def errors(self, predicted: Sequence[Floats]) -> Floats:
        """Return the relative root mean square error, as sets × runs."""
        by_set = zip(self.sets, predicted, self._is_modelled, strict=True)
        return np.sqrt(
            [s.squared_errors(values)[:, kept].mean(axis=1) for s, values, kept in by_set]
        )

    def _require_a_score(
        self, members: pd.DataFrame, is_alive: np.ndarray, is_scored: np.ndarray
    ) -> None:
        if not is_alive.any():
            raise self._runner.refusal(
                f"the stock died out in all {len(is_alive):,} runs from the priors, so none fits. "
                "Move the priors to values that it survives."
            )
        if not is_scored.any():
            raise self._runner.refusal(
                "every run from the priors ended before the last observation, one because "
                f"{members['stop_reason'][is_alive].iloc[0]}. Change the priors or the scenario "
                "so that runs last."
            )

    def _find_modelled_points(self, predicted: Sequence[Floats]) -> None:
        """Set aside the points that no run has a value for, such as ages that the model lacks."""
        for observations, values in zip(self.sets, predicted, strict=True):
            is_modelled, name = ~np.isnan(values).all(axis=0), observations.output.name
            if not is_modelled.any():
                raise self._runner.refusal(
                    f"no run has a value of {name} at the years and ages observed. Check that "
                    "they are the model's, and that the runs do not end early."
                )
            if not is_modelled.all():
                first = observations.points[~is_modelled].drop(columns="observed").iloc[0]
                place = ", ".join(f"{axis} {value}" for axis, value in first.items())
                warn(
                    "observations-left-out",
                    f"{(~is_modelled).sum()} observations of {name} are left out of the distance, "
                    f"since no run has a value for them. The first is at {place}.",
                )
            self._is_modelled.append(np.asarray(is_modelled))
