"""What was done to a run from Python that its scenario does not tell."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spelagent.base.calendar import Calendar
from spelagent.base.notes import Note, caution
from spelagent.base.words import counted, format_number
from spelagent.simulation.processes.schedule import Record, described

MOST_CALLS = 200  # more would not fit on a report's page
WIDEST_ROW = 64  # values; a wider forcing is a map
MOST_WAITING = 1000
MOST_LISTED = 5

Call = tuple[int, int, Mapping[str, Any]]  # the first step, how many, and the forcing held


@dataclass
class History:
    """Plain data, which records and checkpoints keep. Steps count from the start."""

    # The `record_of` the scenario that the run began under, if it has branched since.
    first_scenario: dict[str, Any] | None = None
    # Each has its `step`, the `changes` that repeat it, `differences` as [old, new] in words, and
    # the forcings that it read only for the steps `ahead`.
    branches: list[dict[str, Any]] = field(default_factory=list)
    # By forcing: the `first` and `last` step held, how many `steps`, the `low` and `high` value.
    held: dict[str, dict[str, Any]] = field(default_factory=dict)
    # [first step, steps, forcing] for each stretch of held steps, or None if they cannot be listed.
    calls: list[list[Any]] | None = field(default_factory=list)
    # Each process with its `first` step, and the step `until` which it ran if a branch dropped it.
    processes: list[Record] = field(default_factory=list)
    # By attribute that was set outside any process: the `first` and the `last` step.
    edits: dict[str, dict[str, int]] = field(default_factory=dict)

    def current_processes(self) -> list[Record]:
        return [record for record in self.processes if "until" not in record]


class Recorder:
    """Keeps a history, at little cost to a program that steps a day at a time."""

    def __init__(self, history: History | None = None) -> None:
        self._history = _copy_of(history or History())
        self._waiting: list[Call] = []

    def note_held(self, first: int, steps: int, held: Mapping[str, Any]) -> None:
        self._waiting.append((first, steps, held))
        if len(self._waiting) >= MOST_WAITING:
            self._catch_up()

    def note_edit(self, name: str, step: int) -> None:
        self._history.edits.setdefault(name, {"first": step})["last"] = step
        self.stop_listing_calls()

    def note_processes(self, records: list[Record], step: int) -> None:
        """Say that these take the place of any others from this step on."""
        earlier = [{"until": step} | record for record in self._history.processes]
        self._history.processes = [*earlier, *(record | {"first": step} for record in records)]
        if self._history.processes:
            self.stop_listing_calls()

    def stop_listing_calls(self) -> None:
        """Say that calls of `Model.step` alone would not repeat this run."""
        self._history.calls = None

    def branched_keys(self) -> list[str]:
        """Return the dotted keys that branches have changed."""
        return [key for branch in self._history.branches for key in branch["differences"]]

    def history(self) -> History:
        self._catch_up()
        return _copy_of(self._history)

    def _catch_up(self) -> None:
        waiting, self._waiting = self._waiting, []
        for name in dict.fromkeys(name for _, _, held in waiting for name in held):
            self._widen_span(name, [call for call in waiting if name in call[2]])
        for call in waiting:
            if self._history.calls is None:
                break
            self._list_call(self._history.calls, *call)

    def _widen_span(self, name: str, calls: list[Call]) -> None:
        firsts, steps, forcing = zip(*calls, strict=True)
        values = [held[name] for held in forcing]
        if not all(type(value) is float for value in values):
            values = [float(end(value)) for value in values for end in (np.min, np.max)]
        unused = {"first": firsts[0], "steps": 0, "low": np.inf, "high": -np.inf}
        span = self._history.held.setdefault(name, unused)
        span["last"], span["steps"] = firsts[-1] + steps[-1] - 1, span["steps"] + sum(steps)
        span["low"], span["high"] = min(span["low"], *values), max(span["high"], *values)

    def _list_call(
        self, calls: list[list[Any]], first: int, steps: int, held: Mapping[str, Any]
    ) -> None:
        plain = {name: np.asarray(value).tolist() for name, value in held.items()}
        if calls and calls[-1][0] + calls[-1][1] == first and calls[-1][2] == plain:
            calls[-1] = [calls[-1][0], calls[-1][1] + steps, plain]
        else:
            calls.append([first, steps, plain])
        if len(calls) > MOST_CALLS or any(np.size(row) > WIDEST_ROW for row in held.values()):
            self.stop_listing_calls()


def _copy_of(history: History) -> History:
    """A branch or a call never changes once it is listed, so copies share them."""
    held, edits = ({n: dict(v) for n, v in each.items()} for each in (history.held, history.edits))
    processes, calls = list(history.processes), copy.copy(history.calls)
    return History(history.first_scenario, list(history.branches), held, calls, processes, edits)


def date_of(step: int, calendar: Calendar) -> str:
    return str(calendar.dates(step).astype("datetime64[D]"))


def process_note(records: list[Record], calendar: Calendar) -> Note:
    words = []
    for record in records:
        since = f" from {date_of(record['first'], calendar)}" if record.get("first") else ""
        until = f" until {date_of(record['until'], calendar)}" if "until" in record else ""
        words.append(described(record) + since + until)
    return caution(
        "own-processes",
        f"Processes written in Python were used: {', '.join(words)}. The scenario alone does "
        "not give this result.",
    )


def history_notes(history: History, calendar: Calendar) -> list[Note]:
    """Return a caution for each branch, forcing passed to `step` and attribute set by hand."""
    notes = [process_note(history.processes, calendar)] if history.processes else []
    for branch in history.branches[:MOST_LISTED]:
        changes = [
            f"{key} from {old} to {new}" for key, (old, new) in branch["differences"].items()
        ]
        date = date_of(branch["step"], calendar)
        ahead = [f" The values of {key} are used from that day on." for key in branch["ahead"]]
        text = f"The run branched on {date}, changing {'; '.join(changes)}.{''.join(ahead)}"
        notes.append(caution("branched", text, date=date))
    if later := history.branches[MOST_LISTED:]:
        date = date_of(later[-1]["step"], calendar)
        text = f"It branched {counted(len(later), 'more time')}, last on {date}."
        notes.append(caution("branched", text, date=date))
    for name, span in history.held.items():
        values = " to ".join(dict.fromkeys(map(format_number, (span["low"], span["high"]))))
        text = (
            f"The scenario's {name} was replaced by values passed to step ({values}) in "
            f"{counted(span['steps'], 'step')} from {date_of(span['first'], calendar)} to "
            f"{calendar.last_day(span['last'] + 1)}."
        )
        notes.append(caution("forcing-passed-to-step", text, forcing=name, steps=span["steps"]))
    for name, steps in history.edits.items():
        dates = dict.fromkeys(date_of(steps[end], calendar) for end in ("first", "last"))
        text = f"The agents' {name} was set from Python on {', and last on '.join(dates)}."
        notes.append(caution("agents-edited", text, attribute=name))
    return notes
