"""Seeded damage to a file, which a reader must read or refuse, and never crash on."""

import random
import warnings

from spelagent import InputError, InputWarning

_INTRUDERS = [b"\xff\xff\xff\xff", b"\x7f\xff\xff\xff", b"\0\0\0\0", b"\n", b" ", b"-", b"9999999"]
_INTRUDERS += [b"nan", b"e308", b"(", b")", b",", b'"', b"0"]


def damaged(data, chance):
    start = chance.randrange(len(data))
    end, intruder = start + chance.choice([1, 4, 40, 400]), chance.choice(_INTRUDERS)
    return chance.choice(
        [
            data[:start],
            data[:start] + data[end:],
            data[:end] + data[start:],
            data[:start] + intruder + data[start:],
            data[:start] + intruder + data[start + len(intruder) :],
            data[:start] + chance.randbytes(1) + data[start + 1 :],
        ]
    )


def assert_only_input_errors(read, path, data, times=200, seed=1):
    chance, refused = random.Random(seed), 0
    for _ in range(times):
        path.write_bytes(damaged(data, chance))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)
                read(path)
        except InputError as error:
            assert path.name in str(error)
            refused += 1
    assert refused > times / 10
