"""Print a digest of each column of each built-in scenario, which every platform must repeat.

A large stock and users' NetCDF files are run too. All is run on each vector path that this CPU
has, with several threads, and must give the same on each.
"""

import hashlib
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import resources
from pathlib import Path

import numpy as np
import xarray as xr

import spelagent as sp
from spelagent import _core
from spelagent.simulation.inputs import read_inputs

THREADS = 3


def digest(values: np.ndarray) -> str:
    if values.dtype.kind in "fiub":
        # The sign of a NaN is the processor's choice.
        data = np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes()
    elif values.dtype.kind == "M":
        data = values.astype("datetime64[s]").tobytes()
    else:
        data = repr([each if isinstance(each, str) else None for each in values]).encode()
    return hashlib.sha256(data).hexdigest()[:16]


def columns(name: str, result: sp.Result) -> Iterator[str]:
    for title, table in result.tables.items():
        for column in table:
            yield f"{name} {title} {column} {digest(table[column].to_numpy())}"


def runs() -> Iterator[str]:
    files = resources.files("spelagent").joinpath("data/scenarios").iterdir()
    names = sorted(file.name.removesuffix(".toml") for file in files)
    with ThreadPoolExecutor(os.cpu_count()) as pool:  # an emulator takes minutes over these
        results = pool.map(lambda name: sp.run(name, threads=THREADS), names)
    for name, result in zip(names, results, strict=True):
        yield from columns(name, result)
    for scheme in ("published", "accurate", "fast"):
        initial = {"juveniles": 10_000, "adults": 20_000}  # enough to keep each thread busy
        scenario = {"model": "pelagic", "options": {"scheme": scheme}, "initial": initial}
        model = sp.Model(sp.Scenario.from_dict(scenario), threads=THREADS)
        model.step(60)
        yield from columns(f"large-{scheme}", model.result())


def sea(spacing: float, **more: np.ndarray) -> xr.DataArray:
    axes = more | {"lat": np.arange(44, 80, spacing), "lon": np.arange(-48, 23, spacing)}
    shape = [len(values) for values in axes.values()]
    return xr.DataArray(8 + 4 * np.random.default_rng(1).random(shape), axes, name="thetao")


def forcing_from_netcdf(folder: Path) -> Iterator[str]:
    months, depths = np.arange("2000-01", "2001-02", dtype="M8[M]"), np.array([1.5, 12.0, 47.0])
    box = sea(0.9, time=months.astype("M8[ns]"), depth=depths)
    box["depth"].attrs["units"] = "m"
    mackerel = sp.Scenario.load("northeast-atlantic-mackerel").replace({"years": 1})
    cases = {
        "box-mean": (sp.Scenario.from_dict({"model": "pelagic", "years": 1}), box),
        "interpolated": (mackerel, sea(1.5)),
        "cell-means": (mackerel, sea(0.2)),
    }
    for name, (scenario, field) in cases.items():
        path = folder / f"{name}.nc"
        field.assign_attrs(units="degC").to_netcdf(path, engine="scipy")
        inputs = read_inputs(scenario.replace({"forcing.temperature": {"source": path}}))
        yield f"{name} {digest(np.asarray(inputs.forcing['temperature'].values))}"


warnings.simplefilter("ignore")
by_path = {}
for path in _core.available_simd():
    os.environ["SPELAGENT_SIMD"] = path
    by_path[path] = list(runs())
    if by_path[path] != by_path["baseline"]:
        sys.exit(f"The path {path} does not give the baseline's bits.")
with tempfile.TemporaryDirectory() as folder:
    print(*by_path["baseline"], *forcing_from_netcdf(Path(folder)), sep="\n")
