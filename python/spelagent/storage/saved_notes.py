"""Notes in a saved record. Releases 0.1.0 and 0.2.0 saved their texts alone."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from spelagent.base.notes import MANAGER, UNCLASSIFIED, Note, Severity, with_bare_warnings

RECORDS = "note_records"
# Release 0.1.0 saved no severities. These are the words of every warning that it could write.
WARNINGS_OF_FORMAT_1 = re.compile(
    r"The stock DIED OUT in|lies at the EDGE of its prior|The fit is POOR"
    r"|NO ESTIMATE: |The status is NOT clear|This DISAGREES with"
    r"|The stock had NOT settled at F|[Tt]he stock collapsed at every F|: sweep further"
    r"|gave a lasting catch: try smaller|before collapse: try steps near it"
    r"|The rules in \[management\] apply|These follow dated series"
    r"|This model is a reconstruction|The projection's offsets|The built-in smelt is tuned"
    r"|Food is a stand-in bloom"
)


def saved(notes: Iterable[Note], warnings: Iterable[str]) -> dict[str, Any]:
    """Return the keys of a record that `notes_in` reads."""
    return {"warnings": list(warnings), RECORDS: [vars(note) for note in notes]}


def notes_in(record: Mapping[str, Any]) -> tuple[Note, ...]:
    if RECORDS in record:
        notes = tuple(Note(**fields) for fields in record[RECORDS])
    else:
        sentences, answers = record.get("notes", ()), record.get("verdict_length", 0)
        notes = from_texts(sentences, record.get("cautions"), answers)
    return with_bare_warnings(notes, record.get("warnings", ()))


def from_texts(
    sentences: Sequence[str], cautions: Collection[str] | None, answers: int
) -> tuple[Note, ...]:
    """The first `answers` sentences were a verdict. `cautions` is None where none were listed."""

    def severity(place: int, text: str) -> Severity:
        is_warning = WARNINGS_OF_FORMAT_1.search(text) if cautions is None else text in cautions
        return "answer" if place < answers else "warning" if is_warning else "remark"

    return tuple(
        Note(UNCLASSIFIED, severity(place, text), MANAGER, str(text))
        for place, text in enumerate(sentences)
    )
