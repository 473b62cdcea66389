"""A user's function, and when it runs."""

import functools
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spelagent.base.arguments import as_whole
from spelagent.base.errors import InputError
from spelagent.base.r_session import is_r_function


@dataclass(frozen=True)
class Process:
    """A function of the model, for `processes=`. A bare function does too, and runs every step.

    On resuming, a process is recognised by its code and the values that it uses, or else by its
    `version` if it has one.
    """

    function: Callable[[Any], object]  # it is given the `Model`
    every: int = field(default=1, kw_only=True)  # steps between its calls, from the first step on
    spin_up: bool = field(default=False, kw_only=True)  # whether it also runs in the spin-up
    name: str | None = field(default=None, kw_only=True)  # by default, the function's
    version: str | None = field(default=None, kw_only=True)  # any text that tells it from others

    def __post_init__(self) -> None:
        if not callable(self.function) or isinstance(self.function, type):
            raise InputError(
                f"a process is {self.function!r}. Give a function of the model, as in "
                "processes=[predation], without calling it."
            )
        every = as_whole(self.every)
        if every is None or every < 1:
            raise InputError(f"every is {self.every!r}. Give a whole number of steps, 1 or more.")
        object.__setattr__(self, "every", every)
        if not isinstance(self.spin_up, bool):
            raise InputError(f"spin_up is {self.spin_up!r}. Give True or False.")
        for key, text in (("name", self.name), ("version", self.version)):
            if text is not None and not (isinstance(text, str) and text):
                raise InputError(f"a process's {key} is {text!r}. Give some text.")


Processes = Sequence[Process | Callable[[Any], object]]


def named_processes(given: Processes | None) -> dict[str, Process]:
    """Return the processes by name. Namesakes, such as lambdas, are numbered."""
    if isinstance(given, Process) or callable(given):
        given = [given]
    if given is not None and (isinstance(given, str) or not isinstance(given, Sequence)):
        raise InputError(f"processes is {given!r}. Give a list, as in processes=[predation].")
    named: dict[str, Process] = {}
    for each in given or ():
        process = each if isinstance(each, Process) else Process(each)
        name = process.name or name_of(process.function)
        named[f"{name} {len(named) + 1}" if name in named else name] = process
    return named


def name_of(function: object) -> str:
    if is_r_function(function):
        return "R function"
    if isinstance(function, functools.partial):
        return name_of(function.func)
    return str(getattr(function, "__name__", type(function).__name__))


def generator(seed: int, step: int, process: str | None) -> np.random.Generator:
    """Return the numbers of one process in one step, which depend on nothing else."""
    key = hashlib.sha256(repr((seed, step, process)).encode()).digest()
    return np.random.default_rng(int.from_bytes(key[:16], "little"))
