"""A new model needs only its own files, as in `new_model/`, and one line in the registry."""

import ast
import re
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent import models
from spelagent.cli import main
from spelagent.plots import models as plots
from spelagent.simulation import registry

PACKAGE, ROOT = Path(sp.__file__).parent, Path(__file__).parents[2]
ANY_MODEL = "|".join(registry.MODELS)
# The registry, the list of public functions, and the features that serve one model only.
MAY_NAME_A_MODEL = re.compile(
    rf"__init__\.py|simulation/registry\.py|(plots/)?models/({ANY_MODEL}|migration).*"
    r"|ecosim/.*|studies/mackerel_presence\.py|storage/species_import\.py|base/old_names\.py"
    r"|studies/(stock_fit|projection|repeating|evaluation|advice)/.*|exports/(stock|writing)\.py"
    r"|plots/studies/warming\.py"
)


@pytest.fixture
def tank(tmp_path, monkeypatch):
    """A scenario file, with the model's files in their folders and its name in the registry."""
    for package, folder in ((models, "models"), (plots, "plots")):
        own = Path(__file__).parent / "new_model" / folder
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(own)])
    monkeypatch.setattr(registry, "MODELS", (*registry.MODELS, "tank"))
    monkeypatch.chdir(tmp_path)
    Path("tank.toml").write_text('model = "tank"\nstart = 2020-10-01\nyears = 3\n')
    yield "tank.toml"
    for module in ("spelagent.models.tank", "spelagent.plots.models.tank"):
        sys.modules.pop(module, None)


def command(line, capsys):
    with pytest.raises(SystemExit) as ended:
        main(line.split())
    printed = capsys.readouterr()
    assert ended.value.code == 0, printed.err
    return printed.out


def test_it_has_the_commands(tank, capsys):
    command(f"init {tank} --out mine.toml", capsys)
    assert "two-year-olds that are put in the tank" in Path("mine.toml").read_text("utf-8")
    assert "is valid: the tank model" in command("check mine.toml", capsys)
    assert "Animals in the tank" in command("run mine.toml --out out --set stocked=50", capsys)
    assert Path("out/overview.png").is_file()
    assert 40 < sp.Result.load("out").series["density"].iloc[0] <= 50
    command("report out", capsys)
    assert "Sea urchins in a tank" in Path("out/report.html").read_text("utf-8")


def test_it_has_checkpoints(tank):
    model = sp.Model(tank)
    model.step(10)
    model.save("tank.ckpt")
    resumed = sp.Model.load("tank.ckpt")
    resumed.step(26)
    assert_frame_equal(resumed.result().series, sp.run(tank).series, check_exact=True)


def test_it_has_ensembles(tank):
    study = sp.ensemble(tank, vary={"forcing.temperature.offset": [0, 10]}, replicates=2)
    assert study.members["died_out"].tolist() == [False, False, True, True]


def test_it_has_calibration(tank):
    seen = sp.run(sp.Scenario.load(tank).replace({"forcing.temperature.offset": 1})).annual
    study = sp.calibrate(
        tank,
        priors={"forcing.temperature.offset": (-3, 2)},
        observations={"temperature": seen.loc[seen["days"] == 365, ["year", "temperature"]]},
        runs=10,
    )
    assert study.best["forcing.temperature.offset"] == pytest.approx(1, abs=0.5)


def models_named_in(source):
    """Yield the imports of a model and the texts that are a model's name."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from re.findall(rf"models(?:\.| import )(?:{ANY_MODEL})\b", ast.unparse(node))
        # "condition" is also a fish's condition, and so a column.
        elif isinstance(node, ast.Constant) and node.value in set(registry.MODELS) - {"condition"}:
            yield node.value


def test_shared_python_names_no_model():
    paths = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    named = {name for name, path in paths.items() if any(models_named_in(path.read_text("utf-8")))}
    assert "simulation/registry.py" in named
    assert [name for name in named if not MAY_NAME_A_MODEL.fullmatch(name)] == []


def test_only_a_models_own_cpp_includes_it():
    included = {
        (path.parent.name, model)
        for path in (ROOT / "cpp").rglob("*.[ch]pp")
        for model in re.findall(r'#include "models/(\w+)/', path.read_text("utf-8"))
    }
    assert included
    assert [pair for pair in included if pair[0] != pair[1]] == []
