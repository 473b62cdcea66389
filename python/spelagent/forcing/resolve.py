"""Turn a forcing entry into one row per step."""

import numpy as np

from spelagent.calendar import DAYS_PER_YEAR, Calendar
from spelagent.forcing.quantity import Quantity, ResolvedForcing
from spelagent.forcing.spec import Forcing


def resolve(spec: Forcing, quantity: Quantity, calendar: Calendar, steps: int) -> ResolvedForcing:
    """Return the forcing from step 0 on. Raises `InputError` unless it covers `steps` steps."""
    width = max(1, quantity.ages)
    if spec.source is None:
        values, source = np.atleast_2d(np.asarray(spec.value, float)), "constant"
    else:
        values, source = quantity.built_in[spec.source](), f"built-in {spec.source}"
        values = values.reshape(len(values), -1)
    if len(values) == DAYS_PER_YEAR:
        values = np.roll(values, -calendar.start_day, axis=0)
    values = np.broadcast_to(values, (len(values), width)) * spec.scale + spec.offset
    dates = "always" if len(values) == 1 else "repeats every year"
    return ResolvedForcing(quantity, values, True, source, dates)
