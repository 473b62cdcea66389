"""We replace only files that our own record lists, and never an input of the present command."""

import json
import shutil
from pathlib import Path

import pytest
from scripts import surface

import spelagent as sp
from core.support import contents, monthly_temperatures, recorded, refused
from life_cycle.entries import pars_init
from spelagent.folder_run import FolderRun, StoppedError
from spelagent.storage import study_folder
from spelagent.studies.execution.journal import Journal
from spelagent.studies.execution.runner import Runner

F = "forcing.fishing.scale"
MACKEREL = "northeast-atlantic-mackerel"
UNLISTED, INPUT = "not even --force replaces it", "is an input of this command"
pytestmark = pytest.mark.usefixtures("quick_figure", "blank_figures")


@pytest.fixture
def interrupted(monkeypatch):
    """Begin an ensemble, and press Ctrl-C once a member has finished."""

    def add(self, outcomes, real=Journal.add):
        real(self, outcomes)
        if outcomes:
            raise KeyboardInterrupt

    def run(scenario, **arguments):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Journal, "add", add)
            sp.ensemble(scenario, **arguments, workers=1)

    return run


@pytest.mark.parametrize("name", ["series.csv", "overview.png", "run.json"])
def test_force_spares_a_file_that_no_record_lists(small, tmp_path, name):
    (tmp_path / name).write_text(json.dumps({"files": [name]}))
    before = contents(tmp_path)
    with refused(UNLISTED):
        sp.run(small.replace({"years": 5000}), out=tmp_path, force=True)
    with refused(UNLISTED):
        sp.run(small).save(tmp_path, force=True)
    assert contents(tmp_path) == before


def test_an_earlier_result_does_not_make_its_neighbours_ours(small, tmp_path):
    sp.run(small, out=tmp_path, format="parquet")
    (tmp_path / "annual.csv").write_text("mine")
    with refused(UNLISTED):
        sp.run(small, out=tmp_path, force=True)


def test_maps_are_checked_before_the_run(tmp_path):
    (tmp_path / "maps.nc").write_text("mine")
    run = FolderRun(recorded(MACKEREL), tmp_path, should_stop=pytest.fail)
    with refused(UNLISTED):
        run()


@pytest.mark.parametrize("spelling", ["as it is", "dots", "symlink", "hard link"])
def test_force_spares_an_input_that_the_record_lists(small, tmp_path, spelling):
    out = tmp_path / "out"
    sp.run(small, out=out)
    file, link = out / "series.csv", tmp_path / "link.csv"
    file.write_text(monthly_temperatures())
    if "link" in spelling:
        try:
            (link.symlink_to if spelling == "symlink" else link.hardlink_to)(file)
            link.stat()  # Wine reports success, but makes no symbolic link
        except OSError:
            pytest.skip("needs links")
    source = {"as it is": file, "dots": out / ".." / "out" / file.name}.get(spelling, link)
    scenario, before = small.replace({"forcing.temperature.source": source}), contents(out)
    for format in ("csv", "parquet"):  # which would replace it, and remove it
        with refused(INPUT):
            sp.run(scenario, out=out, format=format, force=True)
    with refused(INPUT):
        sp.run(scenario).save(out, force=True)
    with refused(INPUT):
        sp.Model(scenario).save(file, force=True)
    assert contents(out) == before


def test_a_study_spares_its_scenario_file_and_its_designs(small, tmp_path):
    sp.ensemble(small, out=tmp_path)
    (tmp_path / "members.csv").write_text(f"{F},years\n1,1\n2,1\n")
    before = contents(tmp_path)
    with refused(INPUT):
        sp.ensemble(tmp_path / "scenario.toml", out=tmp_path, force=True)
    with refused(INPUT):
        sp.ensemble(small, designs=tmp_path / "members.csv", out=tmp_path, force=True)
    assert contents(tmp_path) == before


def test_observations_are_spared_before_any_member_runs(small, tmp_path, begun):
    (tmp_path / "fit.csv").write_text("year,catch\n2000,1\n")
    arguments = {"priors": {F: (0, 4)}, "observations": {"catch": tmp_path / "fit.csv"}}
    for force in (False, False, True):
        with refused(INPUT):
            sp.calibrate(small, **arguments, runs=4, out=tmp_path, force=force)
    assert (begun, list(contents(tmp_path))) == ([], ["fit.csv"])


def test_stock_status_spares_its_sample_and_its_curve(tmp_path, begun):
    sample, curve = tmp_path / "sample.csv", tmp_path / "curve"
    sample.write_text("length_cm,weight_g\n" + "15,27\n16,33\n" * 20)
    shutil.copytree(Path(__file__).parents[1] / "release" / "format-1" / "yield-curve", curve)
    before = contents(tmp_path)
    for scenario, out in (("pilchard-condition", tmp_path), (curve, curve)):
        with refused(INPUT):
            sp.stock_status(sample, scenario, out=out, force=True)
    assert (begun, contents(tmp_path)) == ([], before)


def test_every_study_declares_the_tables_that_it_writes(monkeypatch):
    declared = {}

    def noting(self, real=Runner.__enter__):
        declared.setdefault(self._study.kind, set()).update(self._writes)
        return real(self)

    monkeypatch.setattr(Runner, "__enter__", noting)
    studies = [each for each in surface.small_studies().values() if each.kind in declared]
    assert len(studies) >= 5
    for study in studies:
        assert set(study_folder.files_of(study)) <= declared[study.kind], study.kind


def test_a_resumed_study_is_not_forced(small, tmp_path, interrupted, begun):
    interrupted(small, replicates=3, out=tmp_path)
    (tmp_path / "annual.parquet").write_text("mine")
    begun.clear()
    with refused(UNLISTED):
        sp.ensemble(small, replicates=3, out=tmp_path)
    assert not begun


def test_a_resume_replaces_only_the_study_that_it_was_begun_over(small, tmp_path, interrupted):
    first, second, other = (tmp_path / name for name in "abc")
    sp.ensemble(small, out=first)
    interrupted(small, replicates=3, out=first, force=True)
    shutil.copytree(first, second)
    assert len(sp.ensemble(small, replicates=3, out=first).members) == 3
    sp.ensemble(small, replicates=2, out=other)
    shutil.copytree(other, second, dirs_exist_ok=True)
    with refused("holds a different study"):
        sp.ensemble(small, replicates=3, out=second)


def test_only_force_saves_over_an_unfinished_study(small, tmp_path, interrupted):
    interrupted(small, replicates=3, out=tmp_path)
    (tmp_path / "unfinished" / "notes.txt").write_text("mine")
    with refused("holds an unfinished study"):
        sp.ensemble(small).save(tmp_path)
    sp.ensemble(small).save(tmp_path, force=True)
    assert contents(tmp_path / "unfinished") == {"notes.txt": b"mine"}


def test_a_resumed_run_is_not_forced(small, tmp_path):
    with pytest.raises(StoppedError):
        FolderRun(small, tmp_path, checkpoint_every=0.5, should_stop=lambda: True)()
    (tmp_path / "annual.csv").write_text("mine")
    with refused(UNLISTED):
        FolderRun(small, tmp_path, resume=True)()
    (tmp_path / "annual.csv").rename(tmp_path / "unfinished-run" / "mine.csv")
    FolderRun(small, tmp_path, resume=True)()
    assert contents(tmp_path / "unfinished-run") == {"mine.csv": b"mine"}


def test_a_result_of_thirty_days_is_not_a_finished_run(small, tmp_path):
    model = sp.Model(small)
    model.step(30)
    model.result().save(tmp_path)
    with refused("a result of 30 steps, and this run has 365"):
        FolderRun(small, tmp_path, resume=True)()
    assert len(FolderRun(small, tmp_path, resume=True, force=True)().series) == 365


def test_a_steered_result_is_not_a_finished_run(small, tmp_path):
    model = sp.Model(small)
    model.step(365, temperature=20)
    model.result().save(tmp_path)
    with refused("already exists"):
        FolderRun(small, tmp_path, resume=True)()


@pytest.mark.parametrize("name", ["kerguelen-urchin", "adriatic-community", "baltic-smelt"])
def test_a_finished_run_is_known_whatever_its_steps(name, tmp_path):
    news = []
    for _ in range(2):
        FolderRun(recorded(name), tmp_path, resume=True, tell=news.append)()
    assert news[-1] == "This run had already finished."


def test_commands_that_write_one_file_spare_their_inputs(command, tmp_path):
    command("init", "adriatic-sardine", "--out", "mine.toml")
    before = contents(tmp_path)
    status, _, err = command("init", "mine.toml", "--force")
    assert (status, INPUT in err, contents(tmp_path)) == (2, True, before)


def test_species_show_redraws_only_its_own_figure_unasked(command, tmp_path):
    (tmp_path / "sardine-growth.png").write_text("mine")
    assert command("species", "show", "sardine").status == 2
    assert contents(tmp_path) == {"sardine-growth.png": b"mine"}
    assert command("species", "show", "sardine", "--force").status == 0
    assert command("species", "show", "sardine").status == 0


@pytest.mark.parametrize("name", ["page.html", "film.gif", "state.ckpt"])
def test_a_single_file_is_never_written_over_a_link_to_an_input(small, tmp_path, name):
    file, link = tmp_path / "mine.toml", tmp_path / name
    file.write_text((recorded(MACKEREL) if name == "film.gif" else small).to_toml(), "utf-8")
    link.hardlink_to(file)
    write = {
        "page.html": lambda: sp.report(sp.run(file), out=link, force=True),
        "film.gif": lambda: sp.animate_migration(file, link, force=True),
        "state.ckpt": lambda: sp.Model(file).save(link, force=True),
    }[name]
    with refused(INPUT):
        write()
    assert link.samefile(file)


def test_an_imported_species_spares_its_entry(tmp_path):
    entry, link = pars_init(tmp_path), tmp_path / "fish.toml"
    link.hardlink_to(entry)
    with refused(INPUT):
        sp.import_species(entry, link, force=True)


def test_a_checkpoint_spares_a_file_that_was_read_before_a_branch(small, tmp_path):
    file = tmp_path / "warmth.csv"
    file.write_text(text := "month,t\n" + "".join(f"{month},15\n" for month in range(1, 13)))
    model = sp.Model(small.replace({"forcing.temperature": {"source": file}}))
    branch = model.branch({"forcing.temperature": 16})
    with pytest.raises(sp.InputError, match=INPUT):
        branch.save(file, force=True)
    assert file.read_text() == text
