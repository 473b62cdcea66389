"""What a study gives, as plain data. `Study` adds its figure and its folder."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from spelagent.base.notes import Note, in_order, summary_of, table_of, with_bare_warnings
from spelagent.base.versions import __version__
from spelagent.simulation.headlines import Headline, headline_lines
from spelagent.simulation.scenario import Scenario, config_of
from spelagent.storage.recipe import Recipe
from spelagent.storage.saved_notes import from_texts


@dataclass(frozen=True, eq=False, repr=False)
class StudyOutput:
    kind: str  # the command that makes such a study
    scenario: Scenario  # the scenario that its members start from
    arguments: Mapping[str, Any]  # those of the call that decide its outcome, as plain data
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # every table by name
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # as a result's `units`
    warnings: tuple[str, ...] = ()  # of the inputs, and of members that failed
    best: Scenario | None = None  # the scenario that fits best, if the study is a fit
    _heading: str = ""  # what was run, in a line
    _headlines: tuple[Headline, ...] = ()
    _notes: tuple[Note, ...] = ()  # with the records of `warnings`
    _large_tables: tuple[str, ...] = ()  # saved as Parquet; the others as CSV
    _file_hashes: Mapping[str, str] = field(default_factory=dict)
    _version: str = __version__
    _edited_files: tuple[str, ...] = ()  # of the folder that it was loaded from, and not read
    _recipe: Recipe | None = None  # all that it was made from, if it can be repeated

    def __setstate__(self, state: dict[str, Any]) -> None:
        cautions, answers = state.pop("cautions", None), state.pop("_verdict_length", 0)
        if all(isinstance(note, str) for note in state["_notes"]):  # release 0.2.0 or earlier
            state["_notes"] = from_texts(state["_notes"], cautions, answers)
        vars(self).update(state)

    @property
    def notes(self) -> pd.DataFrame:
        """The answer, warnings, remarks and method, with their code, severity and values."""
        return table_of(notes_of(self))

    def summary(self) -> str:
        """Return the lines that the study's command prints."""
        title = config_of(self.scenario).title or f"The {config_of(self.scenario).model} model"
        return summary_of([title, self._heading], headline_lines(self._headlines), notes_of(self))


def notes_of(study: StudyOutput) -> list[Note]:
    return in_order(with_bare_warnings(study._notes, study.warnings))
