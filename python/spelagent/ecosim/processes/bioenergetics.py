"""Temperature, size and the Wisconsin energy budget."""

from typing import Any

from numpy.typing import ArrayLike

from spelagent.ecosim.arguments import LEAST_POSITIVE, broadcast, flags, numbers, temperatures
from spelagent.ecosim.formulas import for_each_fish, formulas, read, shaped
from spelagent.ecosim.names import BOUNDS
from spelagent.ecosim.parameters import BioenergParams


def q10_temperature_factor(temp: ArrayLike, t_ref: ArrayLike, q10: ArrayLike) -> Any:
    """Return the factor on a rate at `temp` [°C]: 1 at `t_ref`, and `q10` times more per 10 °C.

    >>> q10_temperature_factor([0, 10, 20], 10, 2).round(3).tolist()
    [0.5, 1.0, 2.0]
    """
    arrays = {
        "temp": temperatures("temp", temp),
        "t_ref": temperatures("t_ref", t_ref),
        "q10": numbers("q10", q10, *BOUNDS["q10"]),
    }
    return for_each_fish("metabolic_factor", {}, arrays)


def allometric_length(weight: ArrayLike, a: ArrayLike, b: ArrayLike) -> Any:
    """Return the length a·weight^b [cm] for a weight [g], or 0 for a weight of 0 or less."""
    arrays = {
        "weight": numbers("weight", weight),
        "a": numbers("a", a, *BOUNDS["a_length"]),
        "b": numbers("b", b, *BOUNDS["b_length"]),
    }
    return for_each_fish("length", {}, arrays)


def metabolism(weight: ArrayLike, temperature: ArrayLike, params: BioenergParams) -> Any:
    """Return the oxygen that each gram of a fish uses [g/g/d], at a weight [g] and temperature."""
    arrays = {
        "weight": numbers("weight", weight, LEAST_POSITIVE),
        "temperature": temperatures("temperature", temperature),
    }
    return for_each_fish("respiration", read(params, "bioenerg"), arrays)


def assimilation(consumption: ArrayLike, params: BioenergParams) -> Any:
    """Return the food that is not egested or excreted, in its own unit, before digestion's cost."""
    before_digestion = read(params, "bioenerg") | {"sda_fraction": 0.0}
    arrays = {"consumption": numbers("consumption", consumption, 0)}
    return for_each_fish("assimilation", before_digestion, arrays)


def growth_step(
    weight: ArrayLike,
    energy_reserve: ArrayLike,
    consumption: ArrayLike,
    temperature: ArrayLike,
    is_mature: ArrayLike,
    dt: ArrayLike,
    params: BioenergParams,
) -> tuple[Any, Any]:
    """Return the weight [g] and the reserve after `dt` years, in which a fish ate `consumption`.

    This is the budget of PyPath and of `legacy=True`, whose units do not agree: it takes
    `metabolism`, which is oxygen per gram of fish, from the whole fish's food. Weight and reserve
    change by the same amount, and stop at 0.1 g and 0.
    """
    arrays, shape = broadcast(
        {
            "weight": numbers("weight", weight, LEAST_POSITIVE),
            "energy_reserve": numbers("energy_reserve", energy_reserve, 0),
            "consumption": numbers("consumption", consumption, 0),
            "temperature": temperatures("temperature", temperature),
            "is_mature": flags("is_mature", is_mature),
            "dt": numbers("dt", dt, 0),
        }
    )
    after = formulas(read(params, "bioenerg")).call("grow", arrays)
    return shaped(after["weight"], shape), shaped(after["energy_reserve"], shape)
