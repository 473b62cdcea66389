"""The report says what was run, keeps users' text as text, and is enough to repeat the work."""

import base64
import dataclasses
import hashlib
import io
import shlex
import shutil
import sys
import tomllib
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image
from tests.core.support import sardine

import spelagent as sp
from spelagent.base.notes import caution, remark
from spelagent.cli import main
from spelagent.reports import repeating, wording
from spelagent.reports.assumptions import settings_of
from spelagent.simulation.scenario import built_in_scenarios, config_of, definition_of
from spelagent.simulation.species import built_in_species

HOSTILE = "</title></pre><script>alert(1)</script><img src=x onerror='a()'>\" &amp; {{ 7*7 }} $^$"
HOSTILE_FILE = "it's &lt; {{x}}" if sys.platform == "win32" else '<svg onload="a()">\'&lt;'
EMPTY_TAGS = ("meta", "img")


class Page(HTMLParser):
    """A report's tags, and its text under each id."""

    def __init__(self, path):
        super().__init__()
        self.source = path.read_text("utf-8")
        self.tags, self.text, self._open = [], {}, []
        self.feed(self.source)
        assert not self._open

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag not in EMPTY_TAGS:
            self._open.append((tag, dict(attributes).get("id", tag)))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        for name in {name for _, name in self._open}:
            self.text[name] = self.text.get(name, "") + data

    def assert_inert(self):
        assert not {tag for tag, _ in self.tags} & {"script", "svg", "link", "iframe", "object"}
        for _, attributes in self.tags:
            assert not any(name.startswith("on") for name in attributes)
            assert attributes.get("src", "data:image/png;").startswith("data:image/png;")
            assert attributes.get("href", "#html")[1:] in self.text
        assert "url(" not in self.text["style"]


def command(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    return ended.value.code


def brief(changes=()):
    short = {"years": 2, "initial.n_agents": 40}
    return sp.Scenario.load("baltic-smelt").replace(short | dict(changes))


def repeat(page, folder, monkeypatch, files=()):
    """Follow a page's instructions in an empty folder."""
    folder.mkdir()
    monkeypatch.chdir(folder)
    for file in files:
        shutil.copy(file, folder)
    Path("scenario.toml").write_text(page.text["scenario"], "utf-8")
    if "script" in page.text:
        exec(page.text["script"], {})
    else:
        assert command(*shlex.split(page.text["command"])[1:]) == 0
    return folder / "repeated"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes most of the time, so only some tests do it."""

    def blank(_):
        figure = Figure(figsize=(1, 1))
        figure.add_subplot().set_axis_off()
        return figure

    monkeypatch.setattr(sp.Result, "plot", blank)
    monkeypatch.setattr(sp.Study, "plot", blank)


@pytest.fixture
def own_files(tmp_path):
    """A scenario whose title, species and files have names that look like markup."""
    folder = tmp_path / "private"
    folder.mkdir()
    species, forcing = folder / f"{HOSTILE_FILE}.toml", folder / f"{HOSTILE_FILE}.csv"
    parameters = built_in_species("smelt")["smelt"].read_text("utf-8").partition("[parameters]")
    header = f"name = '''{HOSTILE} fish'''\ncredit = '''{HOSTILE} credit'''\n"
    species.write_text(header + "".join(parameters[1:]), "utf-8")
    forcing.write_text("year,temperature\n2000,9.5\n2001,11.25\n")
    changes = {"title": HOSTILE, "species": species, "forcing.temperature": {"source": forcing}}
    with pytest.warns(sp.InputWarning, match="no seasons"):
        return sp.run(brief(changes)), [species, forcing]


@pytest.mark.usefixtures("no_plots")
@pytest.mark.parametrize("name", built_in_scenarios())
def test_every_model_has_its_figures_credit_and_keys_on_the_page(name):
    scenario = sp.Scenario.load(name).replace({"spin_up.years": 0})
    model = sp.Model(scenario, threads=1)
    model.step(3)
    result, definition = model.result(), definition_of(scenario)
    page = Page(sp.report(result))
    page.assert_inert()
    for headline in definition.headlines(config_of(scenario), result):
        assert wording.number(headline.value, 3) in page.text["results"]
    assert definition.credit
    assert definition.credit in page.text["assumptions"]
    for caveat in definition.caveats(config_of(scenario)):
        assert caveat.text in page.text["warnings"]
    assert not page.text.get("changed-parameters")
    for key in scenario.to_dict().get("parameters", ()):
        assert f"parameters.{key}" in page.text["defaults"]
    assert sp.Scenario.from_dict(tomllib.loads(page.text["scenario"])) == scenario


@pytest.mark.usefixtures("no_plots")
def test_changed_parameters_stand_apart_from_the_defaults():
    sardine = sp.Scenario.load("adriatic-sardine").replace({"spin_up.years": 0})
    changes = {"parameters.kappa": 0.85, "parameters.v": sardine["parameters.v"]}
    page = Page(sp.report(sp.Model(sardine.replace(changes)).result()))
    assert "0.85default: 0.883" in page.text["changed-parameters"]
    assert "parameters.kappa\n" not in page.text["defaults"]
    assert "parameters.v\n" not in page.text["changed-parameters"]  # given, but not changed
    assert "parameters.v\n" in page.text["defaults"]
    assert "no steps" in page.text["header"]


def test_a_part_of_a_parameter_and_a_named_table_have_their_own_defaults():
    sardine = sp.Scenario.load("adriatic-sardine")
    key = next(setting.key for setting in settings_of(sardine) if len(setting.path) == 3)
    changed = settings_of(sardine.replace({key: sardine[key] * 1.01}))
    found = {each.key: each.default for each in changed if each.is_parameter and each.is_changed}
    assert found == {key: sardine[key]}
    prey = {each.key: each.is_changed for each in settings_of(brief())}
    assert (prey["prey.benthos.share"], prey["prey.benthos.energy_density"]) == (True, False)


def test_users_text_stays_text(own_files):
    result, (_, forcing) = own_files
    page = Page(sp.report(result))
    page.assert_inert()
    assert page.text["title"] == page.text["h1"] == HOSTILE
    for text in (f"{HOSTILE} fish", f"{HOSTILE} credit", f"the file {forcing.name}"):
        assert text in page.text["assumptions"]
    assert f"{forcing.name} has one value a year" in page.text["warnings"]
    assert "private" not in page.source
    pictures = [tag["src"].partition(",")[2] for name, tag in page.tags if name == "img"]
    whole, *parts = (Image.open(io.BytesIO(base64.b64decode(each))) for each in pictures)
    assert len(parts) == len(result.plot().axes)
    assert all(whole.width / 3 < part.width < whole.width * 0.6 for part in parts)


@pytest.mark.usefixtures("no_plots")
def test_the_page_is_enough_to_repeat_a_run(own_files, tmp_path, monkeypatch):
    result, files = own_files
    result.save("run")
    page = Page(sp.report("run"))
    for file in files:
        assert file.name + hashlib.sha256(file.read_bytes()).hexdigest() in page.text["files"]
    again = sp.Result.load(repeat(page, tmp_path / "elsewhere", monkeypatch, files))
    pd.testing.assert_frame_equal(again.series, sp.Result.load(tmp_path / "run").series)


@pytest.mark.usefixtures("no_plots")
def test_a_range_is_shown_only_while_the_file_is_the_one_that_was_used(own_files):
    result, (species, forcing) = own_files
    result.save("run")
    assert "values used: 9.5 to 11.2 °C" in Page(sp.report("run")).text["assumptions"]
    forcing.write_text("year,temperature\n2000,3\n2001,4\n")
    assert "values used" not in Page(sp.report("run", force=True)).text["assumptions"]
    forcing.unlink()
    species.unlink()
    assert f"{HOSTILE} fish" in Page(sp.report("run", force=True)).text["assumptions"]


KEY = "forcing.fishing.scale"
CATCH = pd.DataFrame({"year": [2000, 2001], "catch": [0.3, 0.4]})
STUDIES = {
    "vary": (sp.ensemble, {"vary": {KEY: [0, 2], "title": ["<b>A & B</b>"]}, "replicates": 2}),
    "quotes": (sp.ensemble, {"vary": {KEY: [1], "title": [HOSTILE]}}),  # fits no command
    "designs": (sp.ensemble, {"designs": [{KEY: 0.5, "years": None}, {KEY: 2.0, "years": 1}]}),
    "calibrate": (
        sp.calibrate,
        {"priors": {KEY: (0.5, 2)}, "observations": {"catch": CATCH}, "runs": 4},
    ),
    "yield-curve": (sp.yield_curve, {"fishing": [0.5, 1], "replicates": 1}),
    "sensitivity": (sp.sensitivity, {"ranges": {KEY: (0, 2)}, "outputs": ["catch"], "samples": 2}),
}


@pytest.mark.usefixtures("no_plots")
@pytest.mark.parametrize("name", STUDIES)
def test_the_page_is_enough_to_repeat_a_study(name, tmp_path, monkeypatch):
    function, arguments = STUDIES[name]
    function(brief({"years": 4}), **arguments, workers=1, out="study")
    study, page = sp.Study.load("study"), Page(sp.report("study"))
    page.assert_inert()
    assert ("script" in page.text) == (name in ("designs", "quotes"))
    assert "not fitted to survey data" in page.text["warnings"]
    plain_words = "Unfished biomass, B0" if name == "yield-curve" else "A multiplier on fishing"
    assert plain_words in page.text["results"]
    assert "Varied by the study" in page.text["assumptions"]
    again = sp.Study.load(repeat(page, tmp_path / "elsewhere", monkeypatch))
    assert again.arguments == study.arguments
    for table in study.tables:
        pd.testing.assert_frame_equal(again.tables[table], study.tables[table])


@pytest.mark.usefixtures("no_plots")
def test_a_stock_status_is_repeated_with_its_own_curve_and_sheet(tmp_path, monkeypatch):
    pilchard = sp.Scenario.load("pilchard-condition").replace({"years": 10})
    curve = sp.yield_curve(pilchard, fishing=[0.5, 1, 2], replicates=1, workers=1)
    lengths, file = pd.Series(range(140, 180)) / 10, tmp_path / "fish.xlsx"
    weights = curve.curve["adult_condition"].mean() * lengths**3 / 100
    pd.DataFrame({"length (cm)": lengths, "weight (g)": weights}).to_excel(file, sheet_name="May")
    study = sp.stock_status(file, curve, sheet="May")
    page = Page(sp.report(study))
    assert "it points to a stock" in page.text["verdict"]
    again = sp.Study.load(repeat(page, tmp_path / "elsewhere", monkeypatch, [file]))
    pd.testing.assert_frame_equal(again.status, study.status)


@pytest.mark.usefixtures("no_plots")
def test_an_ensemble_shows_each_treatments_catch_and_its_failures():
    with pytest.warns(sp.InputWarning, match="failed"):
        study = sp.ensemble(brief(), vary={KEY: [-1, 2]}, workers=1)
    page = Page(sp.report(study))
    biomass, catch = (wording.number(study.annual[name].mean(), 3) for name in ("biomass", "catch"))
    assert f"fishing × 2{biomass}{catch}0 of 1" in page.text["results"]
    assert "1 of 2 members failed" in page.text["warnings"]


@pytest.mark.usefixtures("no_plots")
def test_a_stock_that_died_out_is_the_first_thing_said():
    page = Page(sp.report(sp.run(brief({"forcing.food": 0.0, "years": 12}))))
    assert "The stock died out" in page.text["warnings"]


@pytest.mark.usefixtures("no_plots")
def test_only_force_replaces_a_page_and_nothing_replaces_a_table(capsys):
    sp.run(brief()).save("run")
    page = Path("run/report.html")
    page.write_text("mine")
    assert command("report", "run") == 2
    assert "--force" in capsys.readouterr().err
    assert page.read_text() == "mine"
    assert command("report", "run", "--force") == 0
    assert str(page) in capsys.readouterr().out
    assert command("report", "run", "--out", "new/copy.html") == 0
    assert Path("new/copy.html").read_bytes() == page.read_bytes()
    with pytest.raises(sp.InputError, match=r"ends in \.html"):
        sp.report("run", out="run/annual.csv", force=True)


def test_what_is_no_result_is_refused():
    Path("cut/unfinished").mkdir(parents=True)
    Path("damaged").mkdir()
    Path("damaged/run.json").write_text("{")
    refusals = {
        "absent": "cannot open",
        "damaged/run.json": "cannot open",
        ".": "neither run.json nor study.json",
        "cut": "unfinished",
        "damaged": "is damaged",
        brief(): "Run the scenario first",
    }
    for source, message in refusals.items():
        with pytest.raises(sp.InputError, match=message):
            sp.report(source)
    assert not list(Path().rglob("*.html"))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-0.0, "0"),
        (0.01234, "0.0123"),
        (123_456, "123,000"),
        (999_999.0, "1 million"),
        (2.5e9, "2.5 billion"),
        (-1.8e-11, "−1.8 × 10⁻¹¹"),
        (float("nan"), "none"),
    ],
)
def test_numbers_are_written_for_people(value, text):
    assert wording.number(value, 3) == text


def test_keys_are_put_into_words_and_file_names_are_not():
    label = "stocks.sardine.forcing.food.scale = 2, management.min_length = 9, forcing.csv"
    assert wording.without_keys(label) == "sardine food × 2, min length = 9, forcing.csv"


@pytest.mark.usefixtures("no_plots")
def test_each_stock_of_a_community_has_its_own_parameters_and_rules():
    changes = {"stocks.sardine.parameters.kappa": 0.88, "stocks.anchovy.management.quota": 3000}
    scenario = sp.Scenario.load("adriatic-community").replace({"spin_up.years": 0, "years": 1})
    text = Page(sp.report(sp.run(scenario.replace(changes), threads=1))).text
    assert "Parameters: sardine" in text["changed-parameters"]
    assert "0.88default: 0.883" in text["changed-parameters"]
    assert "anchovy" not in text["changed-parameters"]
    assert "3,000 tonnes" in text["assumptions"].partition("Management rules: anchovy")[2]
    assert "2000anchovy" in text["results"]


def test_files_of_one_name_stay_apart():
    paths = dict.fromkeys([r"C:\me\a\f.csv", r"C:\me\b\f.csv", r"C:\me\food"])
    assert list(repeating.short_names(paths).values()) == ["a/f.csv", "b/f.csv", "./food"]


@pytest.mark.usefixtures("no_plots")
def test_a_branch_is_reported_from_its_start_and_can_be_repeated(tmp_path, monkeypatch):
    Path("warm.csv").write_text("year,fishing\n2001,0.5\n")
    model = sp.Model(brief({"start": "2000-01-01", "forcing.fishing": 0.125}))
    model.step(10)
    model.step(2, temperature=3)
    model = model.branch({"forcing.fishing.source": "warm.csv", "parameters.max_length": 30})
    model.step(3, temperature=3)
    model = model.branch({"parameters.max_length": None})
    model.step(4)
    model.result().save("branch")
    page = Page(sp.report("branch"))
    assert "branched on 2001-01-01" in page.text["warnings"]
    assert "'warm.csv', in place of 0.125" in page.text["changes"]
    assert "No parameter of the species was changed" not in page.text["assumptions"]
    assert "warm.csv" not in page.text["scenario"]
    assert str(tmp_path) not in page.source
    again = repeat(page, tmp_path / "elsewhere", monkeypatch, [tmp_path / "warm.csv"])
    assert sp.Result.load(again).series.equals(sp.Result.load(tmp_path / "branch").series)


@pytest.mark.usefixtures("no_plots")
def test_a_community_that_was_stepped_part_of_the_way_can_be_repeated(tmp_path, monkeypatch):
    model = sp.Model(sp.Scenario.load("adriatic-community").replace({"spin_up.years": 1}))
    model.step(20, fishing={"sardine": [0, 1, 2, 3, 4]}, temperature=14)
    again = repeat(Page(sp.report(model.result())), tmp_path / "elsewhere", monkeypatch)
    pd.testing.assert_frame_equal(sp.Result.load(again).series, model.result().series)


@pytest.mark.usefixtures("no_plots")
def test_a_run_steered_step_by_step_offers_no_false_recipe():
    model = sp.Model(brief())
    for step in range(1200):
        model.step(1, fishing=step / 10_000)
    page = Page(sp.report(model.result()))
    assert "(0 to 0.1199) in 1,200 steps" in page.text["warnings"]
    assert not {"command", "script"} & page.text.keys()
    assert "Ask the author" in page.text["repeat"]


@pytest.mark.usefixtures("no_plots")
def test_severity_and_not_capitals_brings_a_note_to_the_top():
    study = sp.ensemble(brief(), replicates=1)
    notes = (remark("fine", "It is NOT a worry."), caution("wrong", "It is quietly wrong."))
    top = Page(sp.report(dataclasses.replace(study, _notes=notes))).text["warnings"]
    assert "quietly wrong" in top
    assert "a worry" not in top


@pytest.mark.usefixtures("no_plots")
def test_a_poor_fit_and_an_msy_at_the_edge_come_first():
    stock = sardine()
    ssb = pd.DataFrame({"year": [2000, 2001], "ssb": [1e8, 1e8]})
    sp.fit_recruitment(stock, ssb=ssb, out="fit")
    assert "The fit is poor" in Page(sp.report("fit")).text["warnings"]
    sp.yield_curve(brief({"years": 4}), fishing=[0, 0.01, 0.02], out="curve")
    assert "still rising at the highest F" in Page(sp.report("curve")).text["warnings"]
