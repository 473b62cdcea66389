"""What needs GCC: the floor, and the compiler's report on the vector loops."""

import gzip
import json
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measurement import Measurement

ROOT = Path(__file__).parents[1]
VECTOR_LOOPS = r"::(for_(few_)?lanes|for_lanes_interleaved|lane_sums|first_lane|end_of_lanes)\("
PROCESSES = ("deaths", "growth", "published_growth", "spawning", "census")
HOT_UNITS = [
    "cpp/core/binomial.cpp",
    "cpp/core/draws.cpp",
    *(f"cpp/models/pelagic/{name}.cpp" for name in PROCESSES),
]


def compile_like_the_engine(*arguments: str | Path) -> None:
    flags = re.findall(
        r"-f(?:no-|fp-|openmp-)[\w=-]+", (ROOT / "CMakeLists.txt").read_text("utf-8")
    )
    command = ["g++", "-std=c++17", "-O3", "-fPIC", "-Icpp", *flags, *arguments]
    subprocess.run(command, cwd=ROOT, check=True)


def floor_nanoseconds(simd: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "floor"
        compile_like_the_engine("benchmarks/floor.cpp", "cpp/core/simd.cpp", "-o", program)
        return float(subprocess.check_output([program, simd], text=True).split()[0])


def loop_remarks(records: list[dict]) -> Iterator[dict]:
    for record in records:
        text = "".join(part for part in record["message"] if isinstance(part, str))
        if re.match("loop vectorized|couldn't vectorize loop", text):
            yield record
        yield from loop_remarks(record.get("children", []))


def count_vector_loops(unit: str) -> Counter[tuple[str, bool]]:
    """Count a unit's loops over agents, by vector path and by whether GCC vectorised them."""
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "unit.o"
        compile_like_the_engine("-c", unit, "-o", target, "-fsave-optimization-record")
        records = json.loads(gzip.decompress(next(Path(folder).glob("*.gz")).read_bytes()))[2]
    counts: Counter[tuple[str, bool]] = Counter()
    for record in loop_remarks(records):
        callers = " ".join(caller["fndecl"] for caller in record["inlining_chain"])
        path = re.search(r"run_(baseline|avx2|avx512)", callers)
        place = record["location"]
        line = (ROOT / place["file"]).read_text("utf-8").splitlines()[place["line"] - 1]
        is_outer_loop = "group += Lanes" in line
        if path and re.search(VECTOR_LOOPS, callers) and not is_outer_loop:
            counts[path[1], record["kind"] == "success"] += 1
    return counts


def measure() -> list[Measurement]:
    counts = sum(map(count_vector_loops, HOT_UNITS), Counter())
    rows = []
    for path, least in (("avx512", 100), ("avx2", 100), ("baseline", -float("inf"))):
        done, total = counts[path, True], counts[path, True] + counts[path, False]
        what = f"Hot loops that GCC vectorises: {path}"
        if total:
            rows.append(
                Measurement(what, 100 * done / total, "%", least, detail=f"{done} of {total}")
            )
    return rows
