"""The outcome of a study of any kind: its tables, and how they were made."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from spelagent.base.arguments import as_path
from spelagent.base.errors import InputError, suggest
from spelagent.base.notes import Note, texts, with_folder
from spelagent.simulation.registry import draw
from spelagent.simulation.scenario import config_of, definition_of
from spelagent.storage import study_folder
from spelagent.storage.study_output import StudyOutput, notes_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAND = (0.025, 0.975)  # the quantiles that bound a 95 % interval
# Each kind of study is named after its command, and has a module in `plots`.
FIGURES = {
    "advise": "studies.advice",
    "calibrate": "studies.calibration",
    "ensemble": "studies.ensemble",
    "evaluate": "studies.evaluation",
    "fit-recruitment": "studies.recruitment",
    "fit-stock": "studies.stock_fit",
    "sensitivity": "studies.sensitivity",
    "stock-status": "studies.stock_status",
    "yield-curve": "studies.yield_curve",
}


@dataclass(frozen=True, eq=False, repr=False)
class Study(StudyOutput):
    """Many runs of a scenario. Each of its `tables` is also an attribute: `study.members`."""

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"this study has no table '{name}'. {suggest(name, tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def plot(self, *, all_panels: bool = False) -> "Figure":
        """Return the study's figure. A yield curve has four panels, or twelve with `all_panels`."""
        if self.kind not in FIGURES:
            raise InputError(
                f"this release cannot draw a study of the kind '{self.kind}'. "
                "To draw it, upgrade to a later release of spelagent."
            )
        caveats = definition_of(self.scenario).caveats(config_of(self.scenario))
        return draw(FIGURES[self.kind], self, texts(caveats), all_panels=all_panels)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the tables, figure, summary and `study.json`. Only `force` replaces a study."""
        files = [*study_folder.files_of(self), *study_folder.copies_of(self)]
        inputs = study_folder.inputs_of(self)
        study_folder.guard_other_stock(as_path(folder), self, force)
        with study_folder.writing_study(as_path(folder), files, inputs, force) as out:
            study_folder.save_study(self, self.plot, out)
            study_folder.discard_journal(out.path)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Study":
        """Read a folder that `save`, `out=` or a study's command wrote."""
        return cls(**vars(study_folder.load_study(as_path(folder))))

    def __repr__(self) -> str:
        tables = ", ".join(f"{name} ({len(table)} rows)" for name, table in self.tables.items())
        return f"<Study: {self.kind} of {config_of(self.scenario).model}; {tables}>"


def warnings_to_pass_on(study: StudyOutput) -> list[Note]:
    """Return its warnings, for what is made from it."""
    return [with_folder(note, study._file_hashes) for note in notes_of(study) if note.is_warning]
