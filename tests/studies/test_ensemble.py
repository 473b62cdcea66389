import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import spelagent as sp
from spelagent.studies.ensemble import yearly_values
from spelagent.studies.execution import dispatcher, member

F = "forcing.fishing.scale"


def test_every_member_equals_a_plain_run_with_its_seed(small):
    scenario = small.replace({"spin_up": {"years": 1, "fishing": False}, "parameters": None})
    vary = {"forcing.temperature.offset": [0, 2], F: [0.5, 2]}
    study = sp.ensemble(scenario, vary=vary, replicates=2, keep="series", workers=2)
    assert list(study.annual)[:5] == ["member", "replicate", *vary, "year"]
    assert study.members["seed"].nunique() == 2
    assert study.members["seed"][0] == scenario["seed"]
    for row in study.members.to_dict("records"):
        alone = sp.run(scenario.replace({key: row[key] for key in (*vary, "seed")}))
        for name, table in alone.tables.items():
            stacked = study.tables[name]
            mine = stacked.loc[stacked["member"] == row["member"], list(table)]
            assert_frame_equal(mine.reset_index(drop=True), table, check_exact=True)
    assert study.units["annual"]["catch"] == "t"


def test_results_depend_on_neither_workers_nor_order(small):
    forwards = sp.ensemble(small, vary={F: [1, 2]}, replicates=3, workers=1).annual
    backwards = sp.ensemble(small, vary={F: [2, 1]}, replicates=3, workers=3).annual
    backwards = backwards.sort_values([F, "replicate"], ignore_index=True)
    assert_frame_equal(forwards.iloc[:, 1:], backwards.iloc[:, 1:], check_exact=True)
    assert forwards["catch"].is_unique


@pytest.mark.parametrize(("is_fished", "spin_ups"), [(False, 2), (True, 6)])
def test_members_share_a_spin_up_only_if_it_is_the_same(small, begun, is_fished, spin_ups):
    scenario = small.replace({"spin_up": {"years": 1, "fishing": is_fished}})
    sp.ensemble(scenario, vary={F: [0, 1, 2]}, replicates=2)
    assert len(begun) == spin_ups


def test_a_forgotten_spin_up_is_run_again(small, begun, monkeypatch):
    scenario = small.replace({"spin_up": {"years": 1, "fishing": False}})
    kept = sp.ensemble(scenario, vary={F: [0, 1]}, replicates=8, workers=1)
    monkeypatch.setattr(dispatcher, "MOST_STATE_BYTES", 0)
    forgotten = sp.ensemble(scenario, vary={F: [0, 1]}, replicates=8, workers=1)
    assert len(begun) > 16
    assert_frame_equal(kept.annual, forgotten.annual, check_exact=True)


def test_a_file_is_read_and_warned_about_once(small, begun, tmp_path):
    days = pd.date_range("2000-01-01", "2000-12-31")
    table = pd.DataFrame({"date": days, "temperature": 15.0}).drop([40, 41])
    table.to_csv(tmp_path / "sea.csv", index=False)
    scenario = small.replace({"forcing.temperature": {"source": tmp_path / "sea.csv"}})
    with pytest.warns(sp.InputWarning) as given:
        study = sp.ensemble(scenario, vary={F: [0, 1, 2]}, replicates=2)
    assert len({id(inputs.forcing["temperature"].values) for inputs in begun}) == 1
    with pytest.warns(sp.InputWarning) as given_again:
        sp.ensemble(scenario, vary={"forcing.temperature.offset": [0, 1, 2]})
    assert len(given) == len(given_again) == len(study.warnings) == 1


def test_failures_are_recorded_and_the_rest_go_on(small, monkeypatch):
    def result_of(simulation, real=member.result_of, **more):
        if simulation.config.parameters.kappa == 0.85:
            raise ZeroDivisionError("as a bug would")
        return real(simulation, **more)

    monkeypatch.setattr(member, "result_of", result_of)
    with pytest.warns(sp.InputWarning, match="2 of 3 members failed"):
        study = sp.ensemble(small, vary={"parameters.kappa": [1.5, 0.88, 0.85]})
    assert study.members["failed"].tolist() == [True, False, True]
    assert study.members["years_run"].tolist() == [0, 1, 0]
    assert "parameters.kappa" in study.members["error"][0]
    assert study.members["error"][2] == "ZeroDivisionError: as a bug would"
    assert study.annual["member"].tolist() == [1]
    assert len(study.plot().axes[0].lines) == 1
    with pytest.raises(sp.InputError, match="every member failed"):
        sp.ensemble(small, vary={"parameters.kappa": [0.85]})


def test_dying_out_is_no_failure(small):
    study = sp.ensemble(small, vary={F: [1, 1000]})
    assert study.members["died_out"].tolist() == [False, True]
    assert not study.members["failed"].any()
    assert "died out in 1 of 2" in study.summary()


def test_bands_count_a_member_that_stopped_dead_as_zero(small):
    members = pd.DataFrame({"member": [0, 1, 2], "treatment": 0, "failed": False})
    members = members.assign(died_out=[False, True, False], stop_reason=["", "died", "steady"])
    annual = pd.DataFrame({"member": [0, 0, 1, 1, 2], "year": [1, 2, 1, 2, 1], "biomass": 5.0})
    annual["days"] = [365, 365, 365, 20, 365]
    values = yearly_values(small, members, {"annual": annual}, "biomass")[""]
    np.testing.assert_array_equal(values, [[5, 5], [5, 0], [5, np.nan]])


def test_designs_come_from_frames_or_files_and_cross_with_vary(small, tmp_path):
    (tmp_path / "designs.csv").write_text(f"{F};options.thinning;years\n0,5;TRUE;1\n2;FALSE;2\n")
    frame = pd.DataFrame({F: [0.5, 2], "options.thinning": [True, False], "years": [1, 2]})
    vary = {"species": ["sardine", "anchovy"]}
    from_file = sp.ensemble(small, designs=tmp_path / "designs.csv", vary=vary)
    assert_frame_equal(from_file.annual, sp.ensemble(small, designs=frame, vary=vary).annual)
    assert from_file.members["years_run"].tolist() == [1, 1, 2, 2]


def test_whole_forcings_can_be_varied(small):
    series = pd.Series(np.linspace(0.1, 0.5, 40), pd.Index(range(2000, 2040), name="year"))
    study = sp.ensemble(small, vary={"forcing.fishing": [None, [0, 1, 1, 1, 1], series]})
    assert study.members["forcing.fishing"].tolist() == ["default", "[0, 1, 1, 1, 1]", "option 3"]
    assert study.annual["catch"].rank().tolist() == [1, 3, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": {"forcing.fishin.scale": [1, 2]}}, "Did you mean 'fishing'"),
        ({"vary": {F: {"low": 2}}}, "Give a list"),
        ({"vary": {F: []}}, "Give a list"),
        ({"vary": {"seed": [1, 2]}}, "Use replicates"),
        ({"vary": {F: [1]}, "designs": {F: [1]}}, "in both"),
        ({"designs": pd.DataFrame({F: [1, np.nan]})}, "row 2 has no value"),
        ({"designs": []}, "at least one row"),
        ({"replicates": 0}, "replicates is 0"),
        ({"replicates": 10**6, "vary": {F: [1, 2]}}, "the limit is"),
        ({"workers": 1.5}, "workers is 1.5"),
        ({"workers": 2, "client": object()}, "not both"),
        ({"keep": ["serie"]}, "Did you mean 'series'"),
        ({"keep": ["agents"]}, "agents_every"),
    ],
)
def test_bad_arguments_are_refused(small, arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.ensemble(small, **arguments)


def test_a_fault_in_a_file_of_designs_offers_no_key(small, tmp_path):
    (tmp_path / "designs.csv").write_text('initial.adults\n"1,200"\n"2,400"\n')
    with pytest.raises(sp.InputError, match=r"\. Save") as error:
        sp.ensemble(small, designs=tmp_path / "designs.csv")
    assert "Set " not in str(error.value)


def test_a_design_that_starts_with_a_spreadsheet_error_is_no_comment(small, tmp_path):
    (tmp_path / "designs.csv").write_text(f"{F},years\n#DIV/0!,1\n2,1\n")
    with pytest.warns(sp.InputWarning, match="1 of 2 members failed.*#DIV/0!"):
        sp.ensemble(small, designs=tmp_path / "designs.csv")


def test_titles_that_look_like_numbers_or_dates_stay_text(small, tmp_path):
    file = tmp_path / "designs.csv"
    file.write_text("title,forcing.temperature.offset\nbase,0\n2050,1\n007,2\n2020-01-01,3\n")
    members = sp.ensemble(small, designs=file).members
    assert members["title"].tolist() == ["base", "2050", "007", "2020-01-01"]
    for given in ({"vary": {"title": [2050]}}, {"designs": pd.DataFrame({"title": [2050]})}):
        assert sp.ensemble(small, **given).members["title"].tolist() == ["2050"]


def test_a_title_may_begin_with_a_hash(small, tmp_path):
    file = tmp_path / "designs.csv"
    file.write_text("title,forcing.temperature.offset\nbase,0\n#2 warm,1\n# a remark\nhot,2\n")
    assert sp.ensemble(small, designs=file).members["title"].tolist() == ["base", "#2 warm", "hot"]


def test_a_label_names_its_design(small):
    designs = {"Label": ["mild", 2100], "forcing.temperature.offset": [0, 2]}
    study = sp.ensemble(small, designs=designs, vary={"initial.adults": [20, 30]}, replicates=2)
    for table in (study.members, study.annual):
        assert table["label"].tolist() == ["mild"] * 4 + ["2100"] * 4
    assert study.annual["temperature"].tolist() == pytest.approx([15] * 4 + [17] * 4)
    assert "  2100, initial.adults = 30: " in study.summary()
    assert study.plot().axes[0].lines[0].get_label() == "mild, initial.adults = 20"
