"""Notes on a run or a study. They are merged, chosen and ordered by their fields, never by text."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Final, Literal, get_args

if TYPE_CHECKING:
    import pandas as pd

Severity = Literal["answer", "critical", "warning", "remark", "method"]  # in the order shown
Audience = Literal["manager", "analyst"]
MANAGER: Final = "manager"  # anyone who acts on the result
ANALYST: Final = "analyst"  # only whoever runs the model
WARNINGS = ("critical", "warning")
UNCLASSIFIED = "unclassified"  # the code of a note that was saved as text alone


@dataclass(frozen=True)
class Note:
    code: str
    severity: Severity
    audience: Audience
    text: str
    values: Mapping[str, bool | int | float | str] = field(default_factory=dict, hash=False)

    @property
    def is_warning(self) -> bool:
        return self.severity in WARNINGS

    @property
    def topic(self) -> tuple[Any, ...]:
        """The same for notes that differ in nothing but their numbers."""
        names = {name: value for name, value in self.values.items() if isinstance(value, str)}
        has_numbers = len(names) < len(self.values)
        return self.code, *(names.items() if has_numbers else [self.text])

    def about(self, **subject: str) -> "Note":
        """Begin the text with what the note is about, such as a stock or a key."""
        text = ": ".join([*subject.values(), self.text])
        return replace(self, text=text, values={**subject, **self.values})


def answer(code: str, text: str, /, **values: Any) -> Note:
    """What a study found. It opens the summary and the report."""
    return Note(code, "answer", MANAGER, text, _plain(values))


def critical(code: str, text: str, /, audience: Audience = MANAGER, **values: Any) -> Note:
    """The stock was lost, or the result should not be used as it stands."""
    return Note(code, "critical", audience, text, _plain(values))


def caution(code: str, text: str, /, audience: Audience = MANAGER, **values: Any) -> Note:
    """A warning: without it, a reader may be misled."""
    return Note(code, "warning", audience, text, _plain(values))


def remark(code: str, text: str, /, audience: Audience = ANALYST, **values: Any) -> Note:
    """Something of this one result that is worth knowing, but misleads nobody."""
    return Note(code, "remark", audience, text, _plain(values))


def method(code: str, text: str, /, audience: Audience = ANALYST, **values: Any) -> Note:
    """What is true of every result of its kind. A report has it, and a summary does not."""
    return Note(code, "method", audience, text, _plain(values))


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """NumPy's numbers become Python's, which JSON and TOML can hold."""
    return {name: v.item() if hasattr(v, "item") else v for name, v in values.items()}


def in_order(notes: Iterable[Note]) -> list[Note]:
    """Return each note once: the answer, and then the gravest first."""
    unique: dict[tuple[str, str], Note] = {}
    for note in notes:
        unique.setdefault((note.code, note.text), note)
    ranks = get_args(Severity)
    return sorted(unique.values(), key=lambda n: (ranks.index(n.severity), n.audience != MANAGER))


def merged(notes: Iterable[Note]) -> list[Note]:
    """Make one of the notes on a topic. It is the first, with the ranges of their numbers.

    >>> merged(caution("warm", f"It is {t} °C.", temperature=t) for t in (12, 9.5))[0].text
    'It is 12 °C. (2 such warnings, with temperature from 9.5 to 12)'
    """
    by_topic: dict[tuple[Any, ...], dict[str, Note]] = {}
    for note in notes:
        by_topic.setdefault(note.topic, {}).setdefault(note.text, note)
    return [_with_ranges(*alike.values()) for alike in by_topic.values()]


def _with_ranges(first: Note, *others: Note) -> Note:
    if not others:
        return first
    ranges = []
    for name in first.values:
        low, *_, high = sorted(note.values[name] for note in (first, *others))
        ranges += [f"{name.replace('_', ' ')} from {low:.4g} to {high:.4g}"] if low != high else []
    count = f"{1 + len(others):,} such warnings"
    ending = f"{count}, with {' and '.join(ranges)}" if ranges else count
    return replace(first, text=f"{first.text} ({ending})")


def texts(notes: Iterable[Note], *severities: str) -> tuple[str, ...]:
    """Return the texts of the notes with these severities, or of all."""
    return tuple(note.text for note in notes if not severities or note.severity in severities)


def with_bare_warnings(notes: Iterable[Note], warnings: Iterable[str]) -> tuple[Note, ...]:
    """Add a note for each warning that has none, as in a file of release 0.2.0."""
    notes = tuple(notes)
    bare = [text for text in warnings if text not in texts(notes)]
    return *notes, *(Note(UNCLASSIFIED, "warning", MANAGER, str(text)) for text in bare)


def with_folder(note: Note, files: Iterable[str]) -> Note:
    """Add the `folder` of the file that a note names, which a report then keeps private."""
    folders = {f"{folder}{os.sep}" for file in files for folder in PurePath(file).parents[:-1]}
    folder = max((each for each in folders if each in note.text), key=len, default=None)
    return replace(note, values={"folder": folder, **note.values}) if folder else note


def summary_of(heading: Iterable[str], figures: Iterable[str], notes: Iterable[Note]) -> str:
    notes = in_order(notes)
    warnings = [f"Warning: {text}" for text in texts(notes, *WARNINGS)]
    lines = [*heading, *texts(notes, "answer"), *figures, *warnings, *texts(notes, "remark")]
    return "\n".join(lines)


def table_of(notes: Iterable[Note]) -> "pd.DataFrame":
    import pandas as pd

    rows = [vars(note) | {"values": dict(note.values)} for note in in_order(notes)]
    return pd.DataFrame(rows, columns=list(Note.__annotations__))


class Caution(str):
    """Release 0.2.0 pickled the notes of an `Assessment` under this name."""
