"""R's files as data, whatever code they hold."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pytest

from readers.assessments.made_up import r_numbers, save_r
from readers.damage import assert_only_input_errors
from spelagent import InputError
from spelagent.readers.packed import unpacked
from spelagent.readers.r import dput, serialized
from spelagent.readers.r.dput import read_dput
from spelagent.readers.r.objects import OTHER, Members
from spelagent.readers.r.serialized import read_serialized

WORKSPACES = [
    Path(__file__).with_name(name)
    for name in ("zstd.RData", "version-2.RData", "text.RData", "native.rds")
]


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


@pytest.mark.parametrize("path", WORKSPACES, ids=lambda path: path.name)
def test_data_is_found_behind_code_of_every_kind(path):
    top = read_serialized(path)
    assert top.member("compiled").kind == top.member("circle").kind == OTHER
    last = top.member("last")
    expected = {"counts": [3, 4, 5], "sorted": [1, 2, 3], "gaps": [1, np.nan]}
    for name, values in (expected | {"limits": [np.nan, np.inf, -0.5]}).items():
        np.testing.assert_array_equal(last.member(name).numbers(), values)
    assert last.member("labels").texts() == ["7", "8"]
    assert last.member("texts").texts() == ['sild på ?\\ "x"\n', ""]
    assert Members(last, "", "").array("table", 2, 3).tolist() == [[0.5, 1.5, 2.5], [1, 2, 3]]


def test_many_variables_and_a_long_formula(tmp_path):
    formula = ints(6) * 3000 + ints(254) * 3001  # each call is the first part of the next
    objects = {f"v{i}": r_numbers([i]) for i in range(1200)}
    top = read_serialized(save_r(tmp_path / "a.RData", {"formula": formula} | objects))
    assert top.member("v1199").numbers() == 1199


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ints(14, 2**31 - 1), "damaged"),
        (ints(19, 1) * 60_000, "too many objects"),
        (ints(19, 3_000_000) + ints(254) * 3_000_000, "too many objects"),
        (ints(255 | 9 << 8, 0), "a reference to nothing"),
        (ints(99, 0), "unknown type 99"),
    ],
    ids=["length", "depth", "count", "reference", "type"],
)
def test_what_cannot_be_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_serialized(save_r(tmp_path / "a.rds", content))


def test_a_small_file_that_unpacks_to_too_much(tmp_path):
    (path := tmp_path / "a.rdat").write_bytes(gzip.compress(b" " * (dput.MAX_BYTES + 1), 1))
    with pytest.raises(InputError, match="limit of 30 MB"):
        read_dput(path)


@pytest.mark.parametrize("path", WORKSPACES, ids=lambda path: path.name)
def test_damaged_workspaces(tmp_path, path):
    for data in (unpacked(path, serialized.SAVE_ALONE), path.read_bytes()):
        assert_only_input_errors(read_serialized, tmp_path / "a.RData", data)


def test_dput_text_is_never_run(tmp_path):
    (path := tmp_path / "a.rdat").write_text(
        """# a comment (
        structure(list(run = system("touch x"), `a b` = 3:1, none = numeric(0),
          odd = c(1L, NA, -1.#IND00e+000, -nan(ind), -Inf, TRUE), name = c("a,)", 'b'),
          table = structure(c(1.0e+000, 2,\n 3, 4), .Dim = c(2, 2))), class = "made")"""
    )
    top = read_dput(path)
    assert top.member("run").kind == OTHER
    assert top.member("a b").numbers().tolist() == [3, 2, 1]
    np.testing.assert_array_equal(top.member("odd").numbers(), [1, *[np.nan] * 3, -np.inf, 1])
    assert (top.member("name").texts(), top.texts("class")) == (["a,)", "b"], ["made"])
    assert Members(top, "", "").array("table", 2, 2).tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("list(a = c(1,\n2,\n3.4.5))", "line 3, has '3.4.5' where a number is due"),
        ("list(a = c(1, 2", "ends too soon"),
        ("list(a = 1); q()", "has ';' where the end of the file is due"),
        ("list(" * 1000, "closing bracket"),
        ("list(1:1e300)", "range of whole numbers"),
    ],
)
def test_faults_in_dput_text_are_placed(tmp_path, text, message):
    (path := tmp_path / "a.rdat").write_text(text)
    with pytest.raises(InputError, match=message):
        read_dput(path)
