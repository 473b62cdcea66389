"""From treatments to members that are ready to run. Only this process ever reads a file."""

import dataclasses
import functools
import os
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.errors import InputError
from spelagent.forcing.resolve import RecentForcing
from spelagent.simulation.inputs import Inputs, hash_files, read_inputs
from spelagent.simulation.processes.schedule import ProcessSchedule
from spelagent.simulation.scenario import Scenario, config_of, with_numbers, with_seed
from spelagent.simulation.time_loop import Simulation
from spelagent.studies.execution.dispatcher import Member
from spelagent.studies.execution.fingerprint import Fingerprints
from spelagent.studies.execution.member import MemberOutcome, member_seed
from spelagent.studies.execution.treatments import Treatment

REPLICATES_AT_A_TIME = 64  # go through every treatment while their spin-ups are still kept


class Preparation:
    """A treatment is read when its turn comes, and shares its unchanged forcing with the last."""

    def __init__(self, scenario: Scenario, treatments: Sequence[Treatment]) -> None:
        self.file_hashes = hash_files(scenario)
        may_name_files = {
            repr((key, value)): {key: value}
            for treatment in treatments
            for key, value in treatment.items()
            if isinstance(value, str | os.PathLike | Mapping)
        }
        for change in may_name_files.values():
            with suppress(InputError):  # its members will say why
                self.file_hashes |= hash_files(scenario.replace(change))
        self._scenario = scenario
        self._fingerprints = Fingerprints()
        self._recent = RecentForcing()
        self._last: tuple[Treatment, Scenario] = ({}, scenario)

    def read(self, treatment: Treatment) -> Inputs:
        last, scenario = self._last
        changes = _changes_from(last, treatment)
        varied = None if changes is None else with_numbers(scenario, changes)
        scenario = varied or self._scenario.replace(treatment)
        self._last = (dict(treatment), scenario)
        return read_inputs(scenario, recent=self._recent)

    def example(self, treatment: Treatment, processes: ProcessSchedule | None) -> Simulation:
        """Return a short run, which shows what members' tables hold."""
        inputs = self.read({**treatment, "spin_up.years": 0})
        simulation = Simulation.begin(inputs, threads=1, schedule=processes)
        simulation.advance_to(inputs.calendar.steps_per_year)
        return simulation

    def first_valid(self, treatments: Sequence[Treatment]) -> Treatment:
        """Return a treatment that can be read. If none can, the study itself is wrong."""
        if "seed" in treatments[0]:
            raise InputError("a study chooses its members' seeds. Use replicates to vary them.")
        first_error = None
        for treatment in treatments:
            try:
                self.read(treatment)
                return treatment
            except InputError as error:
                first_error = first_error or error
        raise InputError(str(first_error))

    def members(
        self,
        treatments: Sequence[Treatment],
        layout: np.ndarray,
        first: int,
        finished: Container[int],
    ) -> Iterator[Member]:
        """Yield those still to run. `layout` has their replicates, in a row per treatment."""
        have_seeds_in_common = len(layout) > 1 and layout[0, 0] == layout[1, 0]
        for low in range(0, layout.shape[1], REPLICATES_AT_A_TIME):
            for index, treatment in enumerate(treatments):
                block = layout[index, low : low + REPLICATES_AT_A_TIME].tolist()
                numbered = enumerate(block, start=first + index * layout.shape[1] + low)
                if left := {n: replicate for n, replicate in numbered if n not in finished}:
                    yield from self.members_of(treatment, left, have_seeds_in_common)

    def members_of(
        self, treatment: Treatment, replicates: Mapping[int, int], may_share: bool
    ) -> Iterator[Member]:
        try:
            inputs = self.read(treatment)
        except InputError as error:
            self._refuse_changed_files([p for p in self.file_hashes if not Path(p).exists()])
            yield from (Member(number, MemberOutcome.of_failure(error)) for number in replicates)
            return
        hashes = inputs.file_hashes.items()
        self._refuse_changed_files([p for p, now in hashes if self.file_hashes.get(p, now) != now])
        spin_up = may_share and inputs.spin_up_steps and self._fingerprints.of_spin_up(inputs)
        for number, replicate in replicates.items():
            seed = member_seed(config_of(self._scenario).seed, replicate)
            scenario = with_seed(inputs.scenario, seed) if replicate else inputs.scenario
            seeded = dataclasses.replace(inputs, scenario=scenario) if replicate else inputs
            yield Member(number, seeded, (spin_up, seed) if spin_up else None)

    @staticmethod
    def _refuse_changed_files(paths: list[str]) -> None:
        if paths:
            raise InputError(
                f"{paths[0]} was changed or removed while the study ran. Put it back as it was, "
                "and run the study again: one with a folder resumes."
            )


def _changes_from(last: Treatment, treatment: Treatment) -> dict[str, Any] | None:
    """Return what turns one treatment's scenario into another's, or None if that is not plain."""
    if last and (list(last) != list(treatment) or not _are_apart(*treatment)):
        return None
    return {key: value for key, value in treatment.items() if not last or value is not last[key]}


@functools.lru_cache(maxsize=4)
def _are_apart(*keys: str) -> bool:
    """Whether no key lies within the table of another, so that their order does not matter."""
    return not any(f"{key}".startswith(f"{other}.") for key in keys for other in keys)
