"""The quantities of an assessment, their usual names, and one of them as a file gives it."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn
from spelagent.readers.tables.headers import split_unit
from spelagent.readers.text.files import fold

# What each quantity is called in messages, and then in FLR, TAF, SAM and Lowestoft files.
_QUANTITIES = {
    "numbers": ("stock numbers", "stock.n natage n ntable ntab naa n_at_age stock_numbers"),
    "f": ("F", "harvest fatage faytable faytab ftable faa f_at_age fishing_mortality"),
    "m": ("M", "natmort natmor nm m_at_age natural_mortality"),
    "stock_weight": (
        "stock weights",
        "stock.wt wstock sw west stock_weights stock_mean_weight weight wt waa",
    ),
    "catch_weight": ("catch weights", "catch.wt wcatch cw weca catch_weights catch_mean_weight"),
    "maturity": ("maturity", "mat mo matprop propmat"),
    "catch_numbers": ("catch numbers", "catch.n catage cn canum caa catch_at_age"),
    "f_before_spawning": ("the share of F before spawning", "harvest.spwn f.spwn propf pf fprop"),
    "m_before_spawning": ("the share of M before spawning", "m.spwn propm pm mprop"),
    "catch": ("the total catch", "catches caton yield total_catch"),
    # Landings stand in for a catch that is not given.
    "landings_numbers": ("landed numbers", "landings.n latage lanum"),
    "landings_weight": ("landed weights", "landings.wt wlandings lw weland"),
    "landings": ("the total landings", "laton la"),
    # These three only check the rest, and reveal the ages of Fbar.
    "ssb": ("the reported SSB", ""),
    "recruits": ("the reported recruits", "rec recruitment r"),
    "fbar": ("the reported Fbar", "mean.f"),
}
LABELS = {quantity: label for quantity, (label, _) in _QUANTITIES.items()}
TOTALS = ("catch", "landings", "ssb", "recruits", "fbar")  # one value a year
BEFORE_SPAWNING = ("f_before_spawning", "m_before_spawning")
LANDED = {
    "catch_numbers": "landings_numbers",
    "catch_weight": "landings_weight",
    "catch": "landings",
}
EXPORT_RECORD = "export.json"  # beside an exported stock, with what its layouts have no place for
_BY_NAME = {
    fold(name): quantity
    for quantity, (_, names) in _QUANTITIES.items()
    for name in (quantity, *names.split())
}


def quantity_named(name: str) -> str | None:
    """Return the quantity that a slot, a file or a heading such as "stock_wt (kg)" stands for."""
    whole, without_unit = (fold(each).replace("-", "") for each in (name, split_unit(name)[0]))
    return _BY_NAME.get(whole) or _BY_NAME.get(without_unit)


@dataclass(frozen=True, eq=False)
class Slot:
    """One quantity in its file's own years, ages and unit."""

    origin: str
    years: Integers | None  # None if its one row holds in every year
    ages: Integers | None  # None if its one column holds at every age, or is a total
    values: Floats
    unit: str = ""
    has_plus_group: bool = False
    # If given, `values` are seasons × years × ages, and F and M are the mortality within a season.
    seasons: Integers | None = None
    youngest_plus_group: int | None = None  # of the ages that are marked, as in 4+

    @classmethod
    def yearly(cls, origin: str, years: Integers, values: Floats, unit: str = "") -> "Slot":
        """Return a total, with one value a year and NaN where there is none."""
        return cls(origin, np.asarray(years), None, np.asarray(values, float)[:, None], unit)

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.values).all())

    def on_grid(self, years: Integers, ages: Integers) -> Floats:
        """Return the values in these years and at these ages, with NaN where there are none."""

        def positions(wanted: Integers, given: Integers | None) -> list[int]:
            if given is None:
                return [0] * len(wanted)
            where = {label: position for position, label in enumerate(given.tolist())}
            return [where.get(label, -1) for label in wanted.tolist()]

        after = [(0, 0)] * (self.values.ndim - 2) + [(0, 1), (0, 1)]
        padded = np.pad(self.values, after, constant_values=np.nan)  # position −1 is now a gap
        rows, columns = np.ix_(positions(years, self.years), positions(ages, self.ages))
        return padded[..., rows, columns]


@dataclass
class Contents:
    """All that a source holds, before its slots are brought to one grid and to our units.

    A reader gives the file's own yearly results as the slots "ssb", "recruits" and "fbar", made
    with `Slot.yearly`. The tables at age are checked against them in every year. The recruits are
    the numbers at the first age, and Fbar is the plain mean of F over the ages `fbar`.
    """

    origin: str
    slots: dict[str, Slot]
    files: list[Path] = field(default_factory=list)
    name: str | None = None
    fbar: tuple[int, int] | None = None
    plus_group: int | None = None
    start_error: dict[int, float] = field(default_factory=dict)  # the SE of log SSB, by year


def several_stocks(origin: str, names: list[str]) -> InputError:
    return InputError(
        f"{origin} holds several stocks. Set name (--name) to one of: {', '.join(names)}."
    )


def warn_of_unused(quantity: str, fault: InputError) -> None:
    """Pass over a faulty table or column that would only have served to check the others."""
    warn("table-not-used", f"Read without {LABELS[quantity]}, since {fault}")


def spans(numbers: Integers) -> str:
    """Return years or ages as people write them: "1978–1979, 1985"."""
    if not len(numbers):
        return "none"
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
