"""What a degree of warming does to a fitted stock, in figures and in one sentence."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.notes import Note, answer
from spelagent.models.pelagic.temperature_response import span_of
from spelagent.studies.stock_fit.fit_data import FitData

INTERVAL = (5, 95)  # [%]
NO_PROOF = "An association in the past is no proof of a cause."


def on_warming(data: FitData, tables: Mapping[str, pd.DataFrame]) -> Note:
    draws = {
        "recruits": tables["recruitment_draws"]["per_degree"].to_numpy(),
        "weight": tables["growth_draws"]["weight"].to_numpy(),
    }
    low, high = data.yearly_temperature.min(), data.yearly_temperature.max()
    values = {"lowest": low, "highest": high}
    for name, logs in draws.items():
        ends = dict(zip(INTERVAL, np.percentile(logs, INTERVAL), strict=True))
        values[name] = math.expm1(logs.mean() if data.has_temperature_series else 0)
        values |= {f"{name}_{point}": math.expm1(end) for point, end in ends.items()}
    if not data.has_temperature_series:
        of_recruits, of_weight = map(_interval, draws.values())
        text = (
            f"The fit saw only {span_of(low)} °C, so the data cannot tell the sign of what "
            f"warming does: by other stocks, a degree may change recruits by {of_recruits} and "
            f"weight by {of_weight} (90 % intervals)."
        )
        return answer("response-to-warming", f"{text} {NO_PROOF}", **values)
    known = [_change(name, logs) for name, logs in draws.items() if _has_a_sign(logs)]
    unknown = [f"{n} ({_interval(logs)})" for n, logs in draws.items() if not _has_a_sign(logs)]
    parts = [f"a degree of warming {' and '.join(known)}"] if known else []
    if unknown:
        cause = "its effect" if known else "the effect of a degree of warming"
        parts.append(f"the data cannot tell the sign of {cause} on {' or '.join(unknown)}")
    text = f"Within the {span_of([low, high])} °C seen, {', and '.join(parts)}."
    text = text.replace(" (", " (90 % interval ", 1)
    return answer("response-to-warming", f"{text} {NO_PROOF}", **values)


def _has_a_sign(logs: Floats) -> bool:
    return bool(np.prod(np.percentile(logs, INTERVAL)) > 0)


def _change(name: str, logs: Floats) -> str:
    verb = "raises" if logs.mean() > 0 else "lowers"
    return f"{verb} {name} by {_percent(logs.mean()).lstrip('+−')} % ({_interval(logs)})"


def _interval(logs: Floats) -> str:
    return "{} to {} %".format(*map(_percent, np.percentile(logs, INTERVAL)))


def _percent(log: float) -> str:
    """An end that is near 0 keeps its sign, since that decides the verdict."""
    change = 100 * math.expm1(log)
    return f"{change:+.{0 if abs(change) >= 1 else 1}f}".replace("-", "−")
