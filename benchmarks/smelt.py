"""The smelt's `compute_step` beside PyPath's own, on one core."""

import time

import numpy as np
import pypath
from benchmarks.measurement import Measurement
from validation.smelt_web import N_GROUPS, SMELT, square_of_patches

from spelagent.ecosim import SmeltIBM

AGENTS = 5000
PREY = np.array([0, 0, 6.0, 10.0, 0, 0, 0, 0])  # [t]
# Too cold for PyPath's fish to spawn, which would swell their number at every call.
COLD = {"temperature": 3.0}
ROUNDS = 3


def agents_in(group):
    """Reading our `individuals` would make the next steps look for edits."""
    return len(group.to_frame() if isinstance(group, SmeltIBM) else group.individuals)


def speed(group, start, forcing, steps, context):
    """Return super-individual steps per second."""
    group.initialize_from_ecosim(2.0, start, AGENTS)
    prey = PREY * start.get("n_patches", 1)
    before = agents_in(group)
    began = time.perf_counter()
    for _ in range(steps):
        group.compute_step(prey, 0.45, forcing, 1 / 12, context)
    seconds = time.perf_counter() - began
    return steps * min(before, agents_in(group)) / seconds


def compare(case, context, target):
    start = {"n_patches": context.n_patches} if context else {}
    contenders = {
        "PyPath": (
            pypath.SmeltIBM(SMELT, N_GROUPS, pypath.SmeltParams.baltic_defaults()),
            {},
            COLD,
            1,
        ),
        "Smelt": (SmeltIBM(SMELT, N_GROUPS), start, {}, 36),  # whole years, with spawning
        "Legacy smelt": (SmeltIBM(SMELT, N_GROUPS, legacy=True), {}, COLD, 6),
    }
    best = dict.fromkeys(contenders, 0.0)
    for _ in range(ROUNDS):
        for name, contender in contenders.items():
            best[name] = max(best[name], speed(*contender, context))
    theirs = best.pop("PyPath")
    return [
        Measurement(
            f"{name} over PyPath, {AGENTS:,} super-individuals, {case}",
            ours / theirs,
            "×",
            at_least=target,
            detail=f"{ours:,.0f} against {theirs:,.0f} super-individual steps a second",
        )
        for name, ours in best.items()
    ]


def measure() -> list[Measurement]:
    return [
        *compare("no movement", None, 100),
        *compare("moving on 25 patches", square_of_patches(5), 500),
    ]
