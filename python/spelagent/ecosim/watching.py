"""The `params` that a group has handed out, which the user may edit."""

import copy
from typing import Any

import numpy as np

from spelagent.base.errors import warn
from spelagent.ecosim.names import PYPATH_VALUES, built_in_values, flattened, under_our_names


class WatchedParams:
    """A `SmeltParams`, and the values that the group last took from it."""

    def __init__(self, params: Any) -> None:
        self.params = params
        self._taken = copy.deepcopy(flattened(params))

    def changes(self) -> dict[str, Any]:
        """Return what the user has changed since, under our names."""
        changed = {
            name: value
            for name, value in flattened(self.params).items()
            if name not in self._taken or not _is_same(value, self._taken[name])
        }
        return under_our_names(changed) if changed else {}

    def settle(self, values: dict[str, Any]) -> None:
        """Take the `values` now in force. Three of them may follow from a change to another."""
        for name in ("recruit_weight", "recruit_length"):
            setattr(self.params.reproduction, name, values[name])
        self.params.vbgf_k_mean = values["vbgf_k_mean"]
        self._taken = copy.deepcopy(flattened(self.params))


def _is_same(value: Any, before: Any) -> bool:
    return value is before or np.array_equal(value, before)


def with_a_real_length(params: Any) -> Any:
    """Return a `SmeltParams` for the default model, which cannot live with PyPath's `a_length`."""
    theirs, ours = PYPATH_VALUES["length_coefficient"], built_in_values()["length_coefficient"]
    if not _is_same(params.bioenerg.a_length, theirs):
        return params
    warn(
        "length-weight-replaced",
        f"params has PyPath's a_length of {theirs:g}, with which a 25 cm fish weighs 95 kg. The "
        f"group uses a copy with {ours:g}, which is its params. Set a_length yourself to choose "
        "another, or pass legacy=True to follow PyPath.",
    )
    corrected = copy.deepcopy(params)
    corrected.bioenerg.a_length = ours
    return corrected
