"""Match the ages of a table to the age classes of a model."""

from spelagent.base.errors import InputError
from spelagent.base.notes import ANALYST, Note, caution
from spelagent.forcing.quantity import Quantity


def match_ages(
    listed: list[int], has_plus_group: bool, quantity: Quantity, origin: str
) -> tuple[list[int], list[Note]]:
    """Return the table's age that serves each age class, and a warning if any differ."""
    youngest, oldest, plus = listed[0], listed[-1], quantity.first_age + quantity.ages - 1
    first = quantity.first_age
    serving = [min(max(age, youngest), oldest) for age in range(first, plus + 1)]
    if lacking := sorted(set(serving) - set(listed)):
        raise InputError(f"{origin} has no values for age {lacking[0]}. Add them.")
    remarks = []
    if youngest < first:
        remarks.append(f"ages below {first} are not used")
    if youngest > first:
        below = quantity.below_first_age
        taken = f"the values of age {youngest}" if below is None else f"{quantity.name} = {below:g}"
        remarks.append(f"younger fish get {taken}")
    if oldest < plus and not has_plus_group:
        remarks.append(f"older fish get the values of age {oldest}")
    if oldest > serving[-1]:
        remarks.append(
            f"the plus group gets the values of age {serving[-1]}, and older ages are not used"
        )
    ages = f"ages {youngest}–{oldest}{'+' if has_plus_group else ''}"
    text = f"{origin} has {ages} and the model has {first}–{plus}+, so {'; '.join(remarks)}."
    return serving, [caution("ages-differ", text, ANALYST)] if remarks else []
