"""What the build and the release need of our files, on platforms that the tests do not run on."""

import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TEXT_SUFFIXES = (".md", ".py", ".html", ".ipynb", ".toml", ".R")
BY_NAME = re.compile(
    r"""\b(pip3?|pipx|uv|conda|poetry|tool) (install|add) +(-\S+ +)*[\\"'`]*spelagent(?![-/])"""
    r"""|(py_install|py_require)\((c\()?["']spelagent|\bspelagent\[|\buvx spelagent"""
)
with_whole_links = runpy.run_path(str(ROOT / "scripts/link_readme.py"))["with_whole_links"]


@pytest.mark.parametrize(
    "advice",
    ["pip install spelagent", "pip install --upgrade spelagent", 'py_require("spelagent")'],
)
def test_an_install_by_name_is_recognised(advice):
    assert BY_NAME.search(advice)


def test_nothing_advises_an_install_by_name():
    """Until we are published, that name finds nothing on PyPI, or a stranger's package."""
    files = [*ROOT.glob("*.md")]
    for folder in ("docs", "examples", "python"):
        files += [path for path in (ROOT / folder).rglob("*") if path.suffix in TEXT_SUFFIXES]
    assert len(files) > 100
    assert [path for path in files if BY_NAME.search(path.read_text("utf-8"))] == []


def test_vector_pragmas_are_hidden_from_microsofts_compiler():
    sources = {path.name: path.read_text("utf-8") for path in (ROOT / "cpp").rglob("*.?pp")}
    with_pragma = [name for name, text in sources.items() if "#pragma omp simd" in text]
    assert with_pragma == [], "write SPEL_VECTOR_LOOP instead"


def test_links_are_made_whole_for_pypi():
    text = "![a](docs/a.png) [`b`](b.md#c) [d](https://d.org) [e](#e) `f[0](g)`\n[h]: h.md"
    assert with_whole_links(text, "https://x.test/r", "1") == (
        "![a](https://x.test/r/raw/1/docs/a.png) [`b`](https://x.test/r/blob/1/b.md#c) "
        "[d](https://d.org) [e](#e) `f[0](g)`\n[h]: https://x.test/r/blob/1/h.md"
    )


def test_each_link_of_the_readme_leads_to_a_file_of_the_repository():
    text = with_whole_links((ROOT / "README.md").read_text("utf-8"), "https://x.test", "1")
    assert not re.search(r"\]\((?!https://|#)", text)
    paths = re.findall(r"https://x\.test/\w+/1/([^)#\s\"]+)", text)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_platform_gets_wheels_for_the_same_pythons():
    workflow = ROOT / ".github/workflows/release.yml"
    if not workflow.exists():
        pytest.skip("a source distribution has no workflow")
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    minors = re.findall(r"\d\d", settings["tool"]["cibuildwheel"]["build"])
    assert settings["project"]["requires-python"] == f">=3.{minors[0]}"
    lists = re.findall(r"python: \[(.*)\]", workflow.read_text("utf-8"))
    assert set(lists) == {", ".join(f'"3.{minor}"' for minor in minors)}


@pytest.mark.parametrize(("move", "status"), [("vmovupd", 0), ("vmovapd", 1), ("vmovdqa64", 1)])
def test_no_windows_wheel_is_made_with_an_aligned_avx_move(move, status):
    script = ROOT / ".ci/platforms/inspect_windows_module.py"
    if not script.exists():
        pytest.skip("a source distribution has no .ci")
    listing = f"1:\tvmovapd %ymm0,%ymm1\n2:\t{move} %zmm0,0x20(%rsp)\n"
    done = subprocess.run([sys.executable, script], input=listing, text=True, capture_output=True)
    assert done.returncode == status
