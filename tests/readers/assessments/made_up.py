"""A made-up stock in thousands, kg and t, and ways to save it as assessors do."""

import gzip
import struct
import warnings

import numpy as np
import pandas as pd

from spelagent import InputWarning
from spelagent.readers.assessments.any_source import read_assessment

YEARS, AGES = np.arange(2001, 2009), np.arange(1, 5)


def _slots():
    trend = np.linspace(1, 1.35, len(YEARS))[:, None]
    ones = np.ones((len(YEARS), len(AGES)))
    f, m = trend * [0.1, 0.25, 0.45, 0.3], ones * [0.5, 0.4, 0.3, 0.3]
    n = trend * [9000.0, 5000, 2500, 2000]
    for year in range(1, len(YEARS)):
        alive = n[year - 1] * np.exp(-f[year - 1] - m[year - 1])
        n[year, 1:] = [alive[0], alive[1], alive[2] + alive[3]]
    weight = trend * [0.012, 0.025, 0.04, 0.05]
    return {
        "stock.n": n,
        "harvest": f,
        "m": m,
        "stock.wt": weight,
        "catch.wt": 1.1 * weight,
        "mat": ones * [0, 0.6, 1, 1],
        "catch.n": n * f / (f + m) * (1 - np.exp(-f - m)),
        "harvest.spwn": 0.2 * ones,
        "m.spwn": 0.3 * ones,
    }


SLOTS = _slots()
CATCH = (SLOTS["catch.n"] * SLOTS["catch.wt"]).sum(axis=1)
SURVIVAL = np.exp(-0.2 * SLOTS["harvest"] - 0.3 * SLOTS["m"])
SSB = (SLOTS["stock.n"] * SLOTS["stock.wt"] * SLOTS["mat"] * SURVIVAL).sum(axis=1)
UNITS = {"stock.n": "1000", "catch.n": "1000", "stock.wt": "kg", "catch.wt": "kg", "catch": "t"}


def read(source, **options):
    """Read a source, and check that each of its notes was also a warning."""
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always", InputWarning)
        assessment = read_assessment(source, **options)
    assert set(assessment.notes) <= {str(warning.message) for warning in given}
    return assessment


def note(assessment, code):
    """Return the texts of the notes with this code, or an empty string."""
    return " ".join(each.text for each in assessment._notes if each.code == code)


def assert_is_the_stock(assessment):
    np.testing.assert_array_equal(assessment.years, YEARS)
    np.testing.assert_array_equal(assessment.ages, AGES)
    np.testing.assert_allclose(assessment.numbers, SLOTS["stock.n"] * 1000)
    np.testing.assert_allclose(assessment.catch_numbers, SLOTS["catch.n"] * 1000)
    np.testing.assert_allclose(assessment.stock_weight, SLOTS["stock.wt"] * 1000)
    np.testing.assert_allclose(assessment.ssb(), SSB)
    np.testing.assert_allclose(assessment.baranov_catch(), CATCH)


def long_table():
    index = pd.MultiIndex.from_product([YEARS, AGES], names=["year", "age"])
    columns = {name.replace(".", "_"): values.ravel() for name, values in SLOTS.items()}
    return pd.DataFrame(columns, index).reset_index()


def wide_table(slot):
    return pd.DataFrame(SLOTS[slot], pd.Index(YEARS, name="Year"), ["1", "2", "3", "4+"])


# R's serialisation, written out here so that the tests need no R.


def _ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def _string(text):
    return _ints(9 | 8 << 12, len(text.encode())) + text.encode()


def _pairs(members):
    tagged = (_ints(2 | 1 << 10, 1) + _string(name) + each for name, each in members.items())
    return b"".join(tagged) + _ints(254)


def _object(kind, body, attributes):
    return _ints(kind | 1 << 9) + body + _pairs(attributes) if attributes else _ints(kind) + body


def r_texts(*texts):
    return _object(16, _ints(len(texts)) + b"".join(_string(str(text)) for text in texts), {})


def r_numbers(values, **attributes):
    return _object(14, _ints(np.size(values)) + np.asarray(values, ">f8").tobytes(), attributes)


def as_r(value):
    """Return dicts as lists, and numbers as vectors or arrays. Bytes are R's already."""
    if isinstance(value, dict):
        return r_list({name: as_r(each) for name, each in value.items()})
    if isinstance(value, bytes):
        return value
    dimensions = {"dim": r_numbers(np.shape(value))} if np.ndim(value) > 1 else {}
    return r_numbers(np.ravel(value, order="F"), **dimensions)


def r_list(members):
    return _object(
        19, _ints(len(members)) + b"".join(members.values()), {"names": r_texts(*members)}
    )


def flstock(changes=(), units=(), name="Made-up sprat", **dimensions):
    """Return an FLStock. `dimensions` are counts, as in season=4."""
    labels = UNITS | {"harvest": "f"} | dict(units)
    counts = {"unit": 1, "season": 1, "area": 1, "iter": 1} | dimensions
    slots = {}
    for slot, values in (SLOTS | {"catch": CATCH[:, None]} | dict(changes)).items():
        axes = {"age": AGES if values.shape[1] > 1 else ["all"], "year": YEARS}
        axes |= {axis: range(1, count + 1) for axis, count in counts.items()}
        slots[slot] = r_numbers(
            np.tile(values.ravel(), np.prod(list(counts.values()))),
            dimnames=r_list({axis: r_texts(*each) for axis, each in axes.items()}),
            units=r_texts(labels.get(slot, "NA")),
        )
    limits = r_numbers([4, 2, 3], names=r_texts("plusgroup", "minfbar", "maxfbar"))
    return _object(25, b"", slots | {"name": r_texts(name), "range": limits})


def save_r(path, content):
    """Save one object as saveRDS does, or a dict of objects as save does."""
    header = b"X\n" + _ints(2, 0x40200, 0x20300)
    data = b"RDX2\n" + header + _pairs(content) if isinstance(content, dict) else header + content
    path.write_bytes(gzip.compress(data))
    return path
