"""A fit has the same bits where NumPy, OpenBLAS and the C library use other instructions."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import spelagent as sp
from repeating.conftest import assert_same
from spelagent.base import portable

REPEAT = "import pickle, spelagent; pickle.dump(spelagent.fit_stock('fit'), open('again', 'wb'))"


def test_a_fit_is_repeated_to_the_bit_on_an_older_processor():
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    older = {"NPY_DISABLE_CPU_FEATURES": " ".join(found), "SPELAGENT_SIMD": "baseline"}
    older |= {"OPENBLAS_CORETYPE": "Nehalem", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"}
    fit = sp.fit_stock("warming-example", last_year=2002, out="fit")
    subprocess.run([sys.executable, "-c", REPEAT], env=os.environ | older, check=True)
    again = pickle.loads(Path("again").read_bytes())
    assert_same(fit, again)
    assert again.best.to_toml() == fit.best.to_toml()


@pytest.mark.parametrize("name", ["exp", "log"])
def test_the_portable_functions_are_numpys_to_rounding(name):
    values = np.array([[0, 1e-310, 0.3, 7], [np.nan, np.inf, -np.inf, -800]])
    with np.errstate(all="ignore"):
        ours, numpys = getattr(portable, name)(values), getattr(np, name)(values)
    np.testing.assert_allclose(ours, numpys, rtol=1e-15)
