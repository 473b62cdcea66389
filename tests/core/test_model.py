import datetime
import gc

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from core.support import assert_same, recorded, refused, sardine, short, steps_per_year

pytestmark = pytest.mark.engine


def test_steps_of_any_size_equal_one_run(each_model):
    scenario = recorded(each_model)
    model = sp.Model(scenario)
    for _ in range(5):
        model.step()
        model.result()
        model.agents.to_frame()
    model.step(0)
    model.step(np.int64(steps_per_year(scenario) - 5))
    assert_same(model.result(), sp.run(scenario))


def test_a_new_model_has_empty_tables_with_all_their_columns(each_model):
    model = sp.Model(short(each_model, {"output.agents_every": 2}))
    blank = model.result()
    assert (model.steps_taken, model.latest, model.stop_reason) == (0, {}, None)
    assert blank.series.empty
    assert "did not die out" in blank.summary()
    with refused("no steps"):
        blank.plot()
    model.step(2)
    pd.testing.assert_frame_equal(blank.agents, model.result().agents[:0])
    assert blank.units == model.result().units


def test_the_clock_skips_leap_days_and_latest_is_the_last_row():
    model = sp.Model(sardine())
    assert model.date == datetime.date(2000, 1, 1)
    model.step(59)
    assert (model.steps_taken, model.date) == (59, datetime.date(2000, 3, 1))
    last = model.result().series.drop(columns="date").iloc[-1]
    pd.testing.assert_series_equal(pd.Series(model.latest), last, check_names=False)


def test_annual_sums_flows_and_averages_stocks_by_calendar_year():
    result = sp.run(sardine({"start": "2000-07-01"}))
    by_year = result.series.groupby(result.series["date"].dt.year)
    assert result.annual["year"].tolist() == [2000, 2001, 2002]
    assert result.annual["days"].tolist() == [184, 365, 181]
    np.testing.assert_allclose(result.annual["catch"], by_year["catch"].sum())
    for stock in ("biomass", "age_at_puberty"):  # the second has gaps
        np.testing.assert_allclose(result.annual[stock], by_year[stock].mean())


def test_forcing_passed_to_a_step_holds_for_that_step_only():
    by_age = [0.1, 0.2, 0.3, 0.4, 0.5]
    model = sp.Model(sardine({"spin_up.years": 0}))
    model.step(365, temperature=14, fishing=by_age)
    fixed = {"spin_up.years": 0, "years": 1, "forcing.temperature": 14, "forcing.fishing": by_age}
    assert_same(model.result(), sp.run(sardine(fixed)))
    model.step()
    assert model.latest["temperature"] == sp.run(sardine()).series["temperature"][0]


@pytest.mark.parametrize(
    ("steps", "forcing", "message"),
    [
        (-1, {}, "whole number"),
        (1.5, {}, "whole number"),
        (np.array([1, 2]), {}, "whole number"),
        (10**30, {}, "the limit is"),
        (1, {"temprature": 14.0}, "Did you mean 'temperature'"),
        (1, {"temperature": 288.0}, "Check its unit"),
        (1, {"temperature": float("nan")}, "should be from"),
        (1, {"temperature": "14"}, "Give one number"),
        (1, {"temperature": None}, "Give one number"),
        (1, {"temperature": np.ma.masked}, "should be from"),
        (1, {"fishing": [0.1, 0.2]}, "list of 5"),
        (1, {"fishing": [[0.1], [0.2, 0.3]]}, "list of 5"),
        (1, {"fishing": [0, 0, 0, 0, -1]}, "should be from"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(steps, forcing, message):
    model = sp.Model(sardine({"spin_up.years": 0}))
    with refused(message):
        model.step(steps, **forcing)
    assert model.steps_taken == 0
    model.step()
    assert model.steps_taken == 1


def test_steps_go_on_as_far_as_the_forcing_does():
    model = sp.Model(sardine({"years": 1, "forcing.temperature": np.linspace(10, 20, 400)}))
    with refused("forcing.temperature .* ends on 2001-02-04"):
        model.step(401)
    model.step(400)
    model.step(5, temperature=15.0)
    assert model.steps_taken == 405


@pytest.mark.parametrize("threads", [0, -1, 1.5, 10**6])
def test_a_bad_number_of_threads_is_refused(threads):
    with refused("threads is"):
        sp.Model(sardine(), threads=threads)


def test_a_view_shows_its_moment_after_steps_growth_and_deletion(each_model):
    scenario = short(each_model)
    model = sp.Model(scenario)
    model.step(3)
    views = {name: model.agents[name] for name in model.agents}
    copies = {name: view.copy() for name, view in views.items()}
    assert {len(view) for view in views.values()} == {len(model.agents)} != {0}
    model.step(steps_per_year(scenario))
    assert not np.array_equal(model.agents["id"], views["id"])
    del model
    gc.collect()
    for name, view in views.items():
        assert view.tobytes() == copies[name].tobytes(), name


def test_a_view_shares_memory_and_cannot_be_written():
    agents = sp.Model(sardine()).agents
    assert np.shares_memory(agents["count"], agents["count"])
    with pytest.raises(ValueError, match="read-only"):
        agents["count"][0] = 1
    with pytest.raises(ValueError, match="WRITEABLE"):
        agents["count"].flags.writeable = True
    with pytest.raises(KeyError, match="Did you mean 'count'"):
        agents["cuont"]


def test_a_frame_has_words_and_is_the_users_own():
    model = sp.Model(sardine())
    frame, counts = model.agents.to_frame(), model.agents["count"].copy()
    assert set(frame["stage"]) <= {"egg", "juvenile", "adult"}
    assert model.agents.to_frame("odd")["Nind"].tolist() == counts.tolist()
    frame.loc[0, "count"] = -1
    assert model.agents["count"].tolist() == counts.tolist()
    with refused("no names='old'"):
        model.agents.to_frame("old")


def test_snapshots_hold_the_chosen_columns_of_the_living_and_the_newly_dead():
    chosen = {"output.agents_every": 1, "output.agent_columns": ["count", "fate"]}
    model = sp.Model(sardine(chosen))
    model.step(400)
    result = model.result()
    assert list(result.agents) == ["date", "id", "fate", "count"]
    is_alive = result.agents["fate"] == "alive"
    assert (
        result.agents[is_alive].groupby("date").size().tolist()
        == result.series["n_agents"].tolist()
    )
    died = result.agents.loc[~is_alive, "id"]
    assert died.is_unique
    assert set(died) == set(result.agents["id"]) - set(model.agents["id"]) != set()
    with refused("agents have no 'lenght'. Did you mean 'length'"):
        sp.Model(sardine({"output.agent_columns": ["lenght"]}))
