"""Two studies of one kind side by side: the stock's history, and the tables that both have."""

from dataclasses import dataclass

import pandas as pd

from spelagent.base.errors import InputError
from spelagent.storage.study_folder import PROJECTIONS
from spelagent.storage.study_output import StudyOutput

KINDS = ("fit-stock", *PROJECTIONS)
HISTORY = ["ssb", "catch", "fbar", "recruitment"]
KEYS = ("future", "growth", "rule", "period", "basis", "name")  # the columns that name a row
SIDES = ("old", "new")


@dataclass(frozen=True)
class Comparison:
    old: StudyOutput
    new: StudyOutput

    def __post_init__(self) -> None:
        if self.old.kind != self.new.kind or self.new.kind not in KINDS:
            raise InputError(
                f"these were made by {self.old.kind} and by {self.new.kind}. Only two results of "
                f"the same command can be compared, and only of {', '.join(KINDS)}."
            )

    @property
    def studies(self) -> dict[str, StudyOutput]:
        return dict(zip(SIDES, (self.old, self.new), strict=True))

    def paired(self, table: str) -> pd.DataFrame:
        """Return the rows of either study, indexed by their names, with columns (side, column)."""
        tables = {side: s.tables[table] for side, s in self.studies.items() if table in s.tables}
        if not tables:
            return pd.DataFrame()
        keys = [key for key in KEYS if all(key in each for each in tables.values())]
        if any(each.duplicated(keys).any() for each in tables.values()):
            keys.append("year")
        indexed = {
            side: tables.get(side, next(iter(tables.values()))[:0])
            .astype(dict.fromkeys(keys, str))
            .set_index(keys)
            for side in reversed(SIDES)  # the new study's rows come first
        }
        return pd.concat(indexed, axis=1)

    def last_period(self) -> pd.DataFrame:
        """Return two evaluations' performance in the new one's last period, by future and rule."""
        period = self.new.tables["performance"]["period"].iloc[-1]
        return pd.DataFrame(self.paired("performance").xs(period, level="period"))

    def shared_case(self) -> tuple[str, str] | None:
        """Return the first future and rule that two evaluations both have in that period."""
        shared = self.last_period().dropna(subset=[(side, "catch") for side in SIDES]).index
        return shared[0] if len(shared) else None


def fit_behind(study: StudyOutput) -> StudyOutput | None:
    return study._recipe.fit if study._recipe else None


def history_of(study: StudyOutput) -> pd.DataFrame:
    """Return the stock by year: as assessed if the study holds its fit, or else as modelled."""
    tables = (fit_behind(study) or study).tables
    if "fit" not in tables:
        years = tables.get("history", pd.DataFrame({"year": []}))
        return years.set_index("year").reindex(columns=HISTORY)
    rows = tables["fit"][tables["fit"]["output"].isin(HISTORY)].astype({"output": str})
    return rows.pivot(index="year", columns="output", values="observed").reindex(columns=HISTORY)
