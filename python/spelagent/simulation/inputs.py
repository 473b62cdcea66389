"""A scenario with its files read: all that an engine needs, and nothing left on disk."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from spelagent.base.calendar import Calendar
from spelagent.base.errors import noting_warnings, warn
from spelagent.base.notes import Note
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, resolve
from spelagent.forcing.resolve import RecentForcing, with_scale_named
from spelagent.simulation.scenario import (
    Scenario,
    calendar_of,
    config_of,
    definition_of,
    differing_from_default,
    given_keys_of,
)
from spelagent.simulation.scenario_paths import files_named_in
from spelagent.simulation.years_ahead import FROM_STEP, Past, first_step_read


@dataclasses.dataclass(frozen=True)
class Inputs:
    """It can be pickled, and sent to a worker that cannot see the files."""

    scenario: Scenario
    forcing: Mapping[str, ResolvedForcing]
    settings: dict[str, Any]
    initial: dict[str, Any]
    file_hashes: Mapping[str, str]  # SHA-256 by path
    warnings: tuple[Note, ...]

    @functools.cached_property
    def calendar(self) -> Calendar:
        return calendar_of(self.scenario)

    @property
    def steps(self) -> int:
        """Steps from the start to the end of the run."""
        return config_of(self.scenario).years * self.calendar.steps_per_year

    @property
    def spin_up_steps(self) -> int:
        return config_of(self.scenario).spin_up.years * self.calendar.steps_per_year


def read_inputs(
    scenario: Scenario,
    continuing: Inputs | None = None,
    *,
    recent: RecentForcing | None = None,
    past: Past | None = None,
) -> Inputs:
    """Read and check all that a scenario points at.

    A run that is `continuing` another needs no starting agents, and takes over each forcing
    whose entry is unchanged, since its file may be gone. With a `past`, a forcing may begin
    where that ends. The treatments of a study share their `recent` forcing.
    """
    definition, config = definition_of(scenario), config_of(scenario)
    calendar = calendar_of(scenario)
    steps = config.years * calendar.steps_per_year
    earlier = list(continuing.forcing.values()) if continuing else []

    def resolve_entry(
        entry: Forcing, quantity: Quantity, read: Callable[..., ResolvedForcing] = resolve
    ) -> ResolvedForcing:
        if recent:
            return recent.resolve(read, entry, quantity, calendar, steps)
        recipe = ""
        if entry.names_files:
            recipe = f"{quantity.name} {entry.model_dump_json(exclude_defaults=True)}"
        for resolved in (each for each in earlier if each.quantity.name == quantity.name):
            own = resolved.recipe.removesuffix(f"{FROM_STEP}{first_step_read(resolved)}")
            is_same = recipe and recipe == own and quantity.is_like(resolved.quantity)
            if is_same and resolved.covers(steps):
                return resolved
        if past:
            resolved = past.read(read, entry, quantity, calendar, steps)
            recipe += resolved.recipe
        else:
            resolved = read(entry, quantity, calendar, steps)
        return dataclasses.replace(with_scale_named(resolved, entry), recipe=recipe)

    with noting_warnings() as warnings:
        idle = definition.idle_keys(config)
        for dotted in differing_from_default(scenario, idle):
            warn("idle-key", f"{dotted} has no effect unless {idle[dotted]}.", key=dotted)
        forcing = definition.forcing(config, resolve_entry)
        settings = definition.settings(config, forcing)
        initial = {} if continuing else definition.initial(config, forcing)
    hashes = dict(continuing.file_hashes) if continuing else {}
    hashes |= hash_files(scenario)
    warnings = [*config.warnings, *(continuing.warnings if continuing else ()), *warnings]
    return Inputs(scenario, forcing, settings, initial, hashes, tuple(dict.fromkeys(warnings)))


def hash_files(scenario: Scenario) -> dict[str, str]:
    """Return the SHA-256 of each file that a scenario names, by path."""
    return {str(path): hash_file(path) for path in files_named_in(given_keys_of(scenario))}


def hash_file(path: Path) -> str:
    status = path.stat()
    return _hash_version(path, status.st_size, status.st_mtime_ns)


@functools.lru_cache(maxsize=4096)
def _hash_version(path: Path, size: int, modified: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
