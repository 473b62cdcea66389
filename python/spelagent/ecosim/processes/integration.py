"""Between Ecosim's matrix of flows and an individual-based group."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arguments import whole_number
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.ecosim.arguments import LEAST_POSITIVE, number, numbers, whole_numbers
from spelagent.ecosim.formulas import shaped
from spelagent.ecosim.interface import IBMGroup, IBMStepResult, SpatialContext

UNUSED_TOLERANCE = 0.05


def extract_prey_availability(
    QQ: ArrayLike, predator_idx: ArrayLike, n_groups: int
) -> dict[int, Any]:
    """Return the flow from each prey to a predator [t/y], by group index, without the zeros.

    `QQ[prey, predator]` is Ecosim's matrix of flows, in which groups count from 1. A stack of
    matrices, or an array of predators, gives an array for each prey.
    """
    flows = _flows(QQ)
    n_groups = whole_number("n_groups", n_groups, 1, flows.shape[-1] - 1)
    predator = whole_numbers("predator_idx", predator_idx, 1, flows.shape[-1] - 1).astype(int)
    by_prey = {prey: flows[..., prey, predator] for prey in range(1, n_groups + 1)}
    return {prey: shaped(flow, flow.shape) for prey, flow in by_prey.items() if flow.any()}


def extract_predation_pressure(QQ: ArrayLike, prey_idx: ArrayLike, n_living: int) -> Any:
    """Return what groups 1 to `n_living` eat of a prey. It is a flow [t/y], not a mortality rate.

    A stack of matrices, or an array of prey, gives an array.
    """
    flows = _flows(QQ)
    n_living = whole_number("n_living", n_living, 0, flows.shape[-1] - 1)
    prey = whole_numbers("prey_idx", prey_idx, 1, flows.shape[-1] - 1).astype(int)
    eaten = flows[..., prey, 1 : n_living + 1].sum(axis=-1)
    return shaped(eaten, eaten.shape)


def check_ibm_mass_balance(
    result: IBMStepResult, tolerance: float = UNUSED_TOLERANCE
) -> tuple[Any, Any]:
    """Return whether a step's biomass and consumption are 0 or more, and by how much one is not.

    A list of results gives two arrays. A value that is not finite fails, by infinity. As in
    PyPath, no flows are added up and `tolerance` has no effect. The ledger in
    `SmeltIBM.result().series` has the real balance.
    """
    if number("tolerance", tolerance) != UNUSED_TOLERANCE:
        text = "tolerance has no effect, here or in PyPath: any negative amount fails the check."
        warn("idle-key", text)
    if isinstance(result, list | tuple):
        shortfalls = np.array([_shortfall(each) for each in result])
        return shortfalls == 0, shortfalls
    shortfall = _shortfall(result)
    return shortfall == 0, shortfall


def apply_ibm_to_derivative(
    deriv: Floats,
    QQ: ArrayLike,
    BB: ArrayLike,
    ibm_group: IBMGroup,
    forcing: dict[str, Any],
    dt: float,
    spatial_context: SpatialContext | None = None,
) -> None:
    """Step a group on its flows in `QQ`, and write the outcome into Ecosim's derivative [t/y].

    The group's own entry of `deriv` becomes the rate that leads from its biomass in `BB` to the
    new one in `dt` years, and what it ate is taken off its prey's entries. As in PyPath, the
    group gets flows in place of prey biomasses and a predation rate, and none from the last
    group. Use `attach` to couple a default smelt to a food web.
    """
    if not hasattr(ibm_group, "compute_step"):
        raise InputError(f"ibm_group is {ibm_group!r}. Give a SmeltIBM or another IBMGroup.")
    index, n_groups = ibm_group.group_index, ibm_group.n_groups
    flows, biomass, dt = _flows(QQ), numbers("BB", BB), number("dt", dt, LEAST_POSITIVE)
    if not (isinstance(deriv, np.ndarray) and deriv.dtype.kind == "f" and deriv.flags.writeable):
        raise InputError("deriv is changed in place. Give a writable NumPy array of floats.")
    for name, values, axes in (("deriv", deriv, 1), ("BB", biomass, 1), ("QQ", flows, 2)):
        if values.ndim != axes or len(values) <= n_groups:
            raise InputError(
                f"{name} has the shape {values.shape}. Give {(n_groups + 1,) * axes}: the "
                f"{n_groups} groups, after index 0 for Outside."
            )
    food = extract_prey_availability(flows, index, n_groups)
    step = ibm_group.compute_step(
        prey_available=np.array([food.get(prey, 0.0) for prey in range(n_groups)]),
        predation_pressure=extract_predation_pressure(flows, index, n_groups),
        env_forcing=forcing,
        dt=dt,
        spatial_context=spatial_context,
    )
    deriv[index] = (step.biomass - biomass[index]) / dt
    eaten = np.asarray(step.consumption_by_prey)[: len(deriv)]
    deriv[: len(eaten)] -= eaten / dt


def _flows(matrix: Any) -> Floats:
    flows = numbers("QQ", matrix)
    if flows.ndim < 2 or flows.shape[-1] != flows.shape[-2] or flows.shape[-1] < 2:
        raise InputError(
            f"QQ has the shape {flows.shape}. Give a square matrix of prey by predators, whose "
            "first row and column stand for Outside."
        )
    return flows


def _shortfall(result: Any) -> float:
    if not (hasattr(result, "biomass") and hasattr(result, "consumption_by_prey")):
        raise InputError(f"result is {result!r}. Give what compute_step returned, or a list.")
    if not np.isfinite(np.append(result.consumption_by_prey, result.biomass)).all():
        return np.inf
    if result.biomass < 0:
        return float(-result.biomass)
    return abs(float(np.min(result.consumption_by_prey, initial=0)))
