"""The outcome of a study of any kind: its tables, and how they were made."""

import importlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spelagent import __version__
from spelagent.errors import InputError, suggest
from spelagent.models.definition import Headline
from spelagent.scenario import Scenario
from spelagent.summary import headline_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each kind of study is named after its command, and has a module with `overview(study)`.
FIGURES = {
    "calibrate": "spelagent.plots.calibration",
    "ensemble": "spelagent.plots.ensemble",
    "fit-recruitment": "spelagent.plots.recruitment",
    "sensitivity": "spelagent.plots.sensitivity",
    "stock-status": "spelagent.plots.stock_status",
    "yield-curve": "spelagent.plots.yield_curve",
}


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Many runs of a scenario. Each of its `tables` is also an attribute: `study.members`."""

    kind: str  # the command that makes such a study
    scenario: Scenario  # the scenario that its members start from
    arguments: Mapping[str, Any]  # those of the call that decide its outcome, as plain data
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # every table by name
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # as a result's `units`
    warnings: tuple[str, ...] = ()  # of the inputs, and of members that failed
    best: Scenario | None = None  # the scenario that fits best, if the study is a fit
    _heading: str = ""  # what was run, in a line
    _headlines: tuple[Headline, ...] = ()
    _notes: tuple[str, ...] = ()
    _large_tables: tuple[str, ...] = ()  # saved as Parquet; the others as CSV
    _file_hashes: Mapping[str, str] = field(default_factory=dict)
    _version: str = __version__

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f"this study has no table '{name}'. {suggest(name, tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def summary(self) -> str:
        """Return the lines that the study's command prints."""
        title = self.scenario._config.title or f"The {self.scenario._config.model} model"
        return "\n".join([title, self._heading, *headline_lines(self._headlines), *self._notes])

    def plot(self) -> "Figure":
        """Return the study's figure."""
        if self.kind not in FIGURES:
            raise InputError(
                f"this release cannot draw a study of the kind '{self.kind}'. "
                "Run: pip install --upgrade spelagent"
            )
        figure = importlib.import_module(FIGURES[self.kind]).overview(self)
        if caveats := self.scenario._definition.caveats(self.scenario._config):
            heading = "\n".join(filter(None, [figure.get_suptitle(), *caveats]))
            figure.suptitle(heading, fontsize=10, parse_math=False, wrap=True)
        return figure

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the tables, figure, summary and `study.json`. Only `force` replaces a study."""
        from spelagent.studies.folder import save_study

        save_study(self, Path(folder), force)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "Study":
        """Read a folder that `save`, `out=` or a study's command wrote."""
        from spelagent.studies.folder import load_study

        return load_study(Path(folder))

    def __repr__(self) -> str:
        tables = ", ".join(f"{name} ({len(table)} rows)" for name, table in self.tables.items())
        return f"<Study: {self.kind} of {self.scenario._config.model}; {tables}>"
