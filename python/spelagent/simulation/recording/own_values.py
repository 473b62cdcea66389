"""Values that a user records as a model runs. They become columns of `series` and `annual`."""

import math
from array import array
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent._core import yearly
from spelagent.base.errors import InputError, suggest
from spelagent.base.hardware import simd_path
from spelagent.simulation.recording.log_layout import LogLayout

# Tables add these to the engine's columns.
LABELS = {"date", "year", "days", "quarter", "month", "species", "stock", "replicate", "seed"}
LABELS |= {"treatment", "member"}


class OwnValues:
    """By name, which in a community may begin with a stock's, as in "sardine/oxygen"."""

    def __init__(self, saved: Mapping[str, Mapping[str, Any]] | None = None) -> None:
        self.kinds: dict[str, tuple[str, bool]] = {}  # the unit, and whether it is a flow
        self._values: dict[str, array[float]] = {}  # by step, up to the last one recorded
        for name, each in (saved or {}).items():
            self.kinds[name] = (each["unit"], each["is_flow"])
            self._values[name] = array("d", each["values"])

    def add(
        self,
        name: str,
        value: Any,
        unit: str,
        yearly: str,
        step: int,
        logs: Mapping[str, LogLayout],
    ) -> None:
        """Check and keep a value. Its name must not be that of a column in the engine's `logs`."""
        if not isinstance(name, str) or name not in self.kinds:
            _check_name(name, logs)
        if yearly not in ("mean", "sum"):
            raise InputError(f'yearly is {yearly!r}. Give "mean" or "sum".')
        if not isinstance(unit, str):
            raise InputError(f'unit is {unit!r}. Give text, such as "mg/L".')
        if isinstance(value, np.ndarray | np.bool_) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, Real) or math.isinf(value):
            found = f"an array of {value.size}" if isinstance(value, np.ndarray) else repr(value)
            raise InputError(f"'{name}' is {found}. Record one finite number, or NaN for none.")
        is_flow = yearly == "sum"
        if self.kinds.setdefault(name, (unit, is_flow)) != (unit, is_flow):
            raise InputError(f"'{name}' was recorded with another unit or yearly. Keep to one.")
        values = self._values.setdefault(name, array("d"))
        if step >= 0:  # nothing of the spin-up is kept
            values.extend([np.nan] * (step + 1 - len(values)))
            values[step] = float(value)

    def by_year(self, name: str, first: int, years: int, steps: int) -> NDArray[np.float64]:
        """Return the sum or mean of each year of so many `steps`, from the step `first`."""
        values = np.full((years * steps, 1), np.nan)
        own = self._values[name][first : first + len(values)]
        values[: len(own), 0] = own
        bounds = list(range(0, len(values) + 1, steps))
        return yearly(values, bounds, [0], [self.kinds[name][1]], simd_path())[:, 0]

    def saved(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"unit": unit, "is_flow": is_flow, "values": np.array(self._values[name])}
            for name, (unit, is_flow) in self.kinds.items()
        }

    def joined_to(
        self, log: str, values: NDArray[np.float64], columns: LogLayout
    ) -> tuple[NDArray[np.float64], LogLayout]:
        """Return a log with a row per step, such as "sardine/series", with these columns added."""
        names = list(dict.fromkeys(name.rpartition("/")[2] for name in self.kinds))
        added, described = np.full((len(values), len(names)), np.nan), {}
        for full_name, (unit, is_flow) in self.kinds.items():
            stock, _, name = full_name.rpartition("/")
            is_here = stock in ("", log.rpartition("/")[0])
            if is_here or name not in described:
                described[name] = {"name": name, "unit": unit, "meaning": "", "is_flow": is_flow}
            if is_here:
                own = np.array(self._values[full_name])[: len(values)]
                np.copyto(added[: len(own), names.index(name)], own, where=~np.isnan(own))
        return np.hstack([values, added]), LogLayout(
            [*columns, *(described[name] for name in names)]
        )


def _check_name(full_name: object, logs: Mapping[str, LogLayout]) -> None:
    stock, _, name = str(full_name).rpartition("/")
    if not isinstance(full_name, str) or not name.isidentifier():
        raise InputError(f"cannot record {full_name!r}. Give a name of letters, digits and _.")
    if stock and f"{stock}/series" not in logs:
        stocks = {log.partition("/")[0] for log in logs if "/" in log}
        way_out = suggest(stock, sorted(stocks)) if stocks else "Leave it out."
        raise InputError(f"cannot record '{full_name}': no stock is named '{stock}'. {way_out}")
    if name in LABELS or any(name == column["name"] for log in logs.values() for column in log):
        raise InputError(f"the tables already have a column '{name}'. Record under another name.")
