"""The outputs that a study's members keep."""

from collections.abc import Collection

from spelagent.simulation.recording.log_layout import LogLayout

# The outputs that will be read, such as {"annual.catch", "at_age"}; None for all.
Wanted = Collection[str] | None


def wants_steps(wanted: Wanted) -> bool:
    """Return whether any of `series` will be read."""
    return wanted is None or any(output.partition(".")[0] == "series" for output in wanted)


def places_wanted(series: LogLayout, wanted: Wanted) -> list[int]:
    """Return the columns of a log with a row per step from which `series` and `annual` are made."""
    if wanted is None or "series" in wanted or "annual" in wanted:
        return list(range(len(series)))
    dotted = (output.partition(".") for output in wanted)
    names = {name for table, _, name in dotted if table in ("series", "annual")}
    return sorted(series.places[name] for name in names if name in series.places)
