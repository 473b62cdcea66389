"""The lowest and highest value of each forcing that is not written out in the scenario."""

from collections.abc import Callable

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, without_warnings
from spelagent.base.versions import __version__
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, resolve
from spelagent.reports.assumptions import settings_of
from spelagent.reports.wording import number, unit_words
from spelagent.result import Result
from spelagent.simulation.inputs import hash_files
from spelagent.simulation.scenario import calendar_of, config_of, definition_of
from spelagent.studies.study import Study


def forcing_ranges(subject: Result | Study) -> dict[str, str]:
    """Return the ranges in words, by dotted key; or none, if the inputs may have changed since."""
    scenario = subject.scenario
    keys = {id(setting.value): setting.key for setting in settings_of(scenario)}
    calendar = calendar_of(scenario)
    steps = config_of(scenario).years * calendar.steps_per_year
    ranges = {}

    def measure(
        entry: Forcing, quantity: Quantity, read: Callable[..., ResolvedForcing] = resolve
    ) -> ResolvedForcing:
        resolved = read(entry, quantity, calendar, steps)
        if id(entry) in keys and not isinstance(entry.value, float | tuple):
            used = resolved.head(steps)
            ends = dict.fromkeys(number(end, 3) for end in _ends_of(used))
            ranges[keys[id(entry)]] = f"{' to '.join(ends)} {unit_words(quantity.unit)}".strip()
        return resolved

    try:
        is_unchanged = hash_files(scenario).items() <= subject._file_hashes.items()
        if is_unchanged and subject._version == __version__:
            with without_warnings():
                definition_of(scenario).forcing(config_of(scenario), measure)
    except (InputError, OSError):  # a file is gone, as when the folder was sent to someone else
        return {}
    return ranges


def _ends_of(values: Floats) -> tuple[float, float]:
    """Skip the gaps that given recruits may have."""
    return np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
