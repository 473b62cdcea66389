"""Small pieces of advice on the built-in example, whose assessment ends with 2020."""

import functools

import spelagent as sp
from evaluation.stocks import example

BLIM = 100_000
FIXED = {"present": {"growth": "fixed"}}


def advised(fit=None, **arguments):
    usual = {"blim": BLIM, "replicates": 20, "futures": FIXED, "workers": 1}
    return sp.advise(fit or example(), **usual | arguments)


@functools.cache
def with_both_growths():
    return advised(futures=None, replicates=60)


def notes_of(study):
    return study.notes.set_index("code")["text"]
