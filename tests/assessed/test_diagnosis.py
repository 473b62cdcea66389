"""An imported species that cannot last is told why, and the advice works."""

import re

import pytest
from tests.life_cycle.entries import pars_init

import spelagent as sp

# Large eggs, a slow life and late puberty.
HERRING_LIKE = {"T_A": 6000, "z": 2.2, "v": 0.085, "kap": 0.74, "p_M": 35, "E_G": 5200}
HERRING_LIKE |= {"E_Hb": 15, "E_Hj": 1250, "E_Hp": 9e5, "h_a": 1.5e-9, "del_M": 0.19}
GUESSES = {
    "natural_mortality": [0.8, 0.5, 0.35, 0.3, 0.3],
    "egg_mortality": 0.9998,
    "spawning_start": 240,
    "spawning_end": 340,
    "fecundity": 400,
    "fecundity_sd": 0,
}
BY_YEAR_CLASS = {"ages": {"count_from": "year-class", "offset": 1}}
VIABLE = {"parameters.fecundity": 3, "parameters.egg_mortality": 0.99}


@pytest.fixture
def herring(tmp_path):
    species = sp.import_species(pars_init(tmp_path, **HERRING_LIKE), tmp_path / "herring.toml")
    keys = {"model": "pelagic", "species": str(species), "years": 8, "parameters": GUESSES}
    forcing = {"temperature": 10, "fishing": [0, 0.05, 0.15, 0.25, 0.25]}
    keys |= {"options": {"scheme": "fast"}, "forcing": forcing, **BY_YEAR_CLASS}
    return sp.Scenario.from_dict(keys)


def summary(scenario, changes=None):
    return sp.run(scenario.replace(changes or {})).summary()


def number_after(words, text):
    return float(re.search(rf"{words} (\d[\d.e-]*\d|\d)", text)[1])


def test_following_the_advice_gives_a_stock_that_lasts(herring):
    first = summary(herring)
    assert re.search("Warning: The stock cannot.*eggs per recruit.*fails as an adult", first)
    herring = herring.replace({"parameters.fecundity": number_after("fecundity to about", first)})
    second = summary(herring)
    assert "fails before puberty" in second
    advised = {"parameters.egg_mortality": number_after("egg_mortality to", second)}
    result = sp.run(herring.replace(advised | {"years": 30}))
    assert "replace itself" not in result.summary()
    assert result.annual["ssb"][-5:].mean() > 0.5 * result.annual["ssb"].max()


def test_the_stock_declines_on_one_side_of_the_break_even_and_grows_on_the_other(herring):
    herring = herring.replace({"parameters.fecundity": 3, "options.fixed_f": 1})
    break_even = 2e-4 / number_after("each recruit leaves", summary(herring))
    for margin in (0.8, 1.25):
        changes = {"parameters.egg_mortality": 1 - margin * break_even, "years": 80}
        result = sp.run(herring.replace(changes))
        ssb = result.annual["ssb"]
        assert (ssb[60:].mean() > ssb[40:60].mean()) == (margin > 1)
        assert ("cannot" in result.summary()) == (margin < 1)


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        ({"parameters.E_0": 2, "parameters.E_0min": 1}, "as an egg.*E_0"),
        ({"parameters.egg_mortality": 1}, "as an egg.*egg_mortality"),
        ({"options.fixed_f": 0.01}, "larva or juvenile, which starves"),
        ({"options.fixed_f": 0.3}, "does not reach puberty"),
        ({"parameters.death_threshold": 0.5}, "removes its cohort.*death_threshold"),
        ({"forcing.fishing": 6}, "through fishing"),
        ({"recruitment": {"form": "ricker", "maximum": 1e9, "slope": 1e-8}}, "Raise recruitment"),
        ({"forcing.food": {"value": 1, "unit": "J"}}, "can replace itself.*forcing.food"),
        ({"forcing.fishing": 20, "spin_up.years": 20, "spin_up.fishing": True}, "through fishing"),
    ],
)
def test_each_way_to_fail_is_named(herring, changes, phrase):
    assert re.search(phrase, summary(herring, VIABLE | changes))


def test_a_community_names_the_stock_that_fails(herring):
    own = {"species": herring["species"], "parameters": GUESSES, **BY_YEAR_CLASS}
    stocks = {"herring": own, "sardine": {}}
    keys = {"model": "community", "years": 3, "diet_overlap": 0, "options": {"scheme": "fast"}}
    text = summary(sp.Scenario.from_dict(keys | {"stocks": stocks}))
    assert re.findall(r"(\w+): The stock cannot", text) == ["herring"]


def test_a_result_whose_forcing_file_is_gone_still_has_a_summary(herring, tmp_path):
    path = tmp_path / "sea.csv"
    path.write_text("year,f\n" + "".join(f"{y},0.1\n" for y in range(1999, 2010)), "utf-8")
    result = sp.run(herring.replace({"forcing.fishing": {"source": str(path)}}))
    path.unlink()
    assert "SSB" in result.summary()


def test_published_ages_warn_that_old_juveniles_miss_their_rates(herring):
    by_birthday = herring.replace({"ages": None, "years": 1})
    with pytest.warns(sp.InputWarning, match="at ages 1 to 3.*F = 0 in place of 0.05–0.25"):
        assert summary(by_birthday).count("still juveniles") == 1
    alike = {"forcing.fishing": 0, "forcing.natural_mortality": 0.4}
    assert "still juveniles" not in summary(by_birthday, alike)


def test_puberty_that_hunger_delays_is_warned_of_and_the_built_in_stocks_are_not():
    short = {"years": 4, "spin_up.years": 8}
    for name in ("adriatic-sardine", "adriatic-anchovy", "adriatic-community"):
        assert not re.search("juveniles|replace itself", summary(sp.Scenario.load(name), short))
    hungry = {"years": 4, "spin_up.years": 0, "options.fixed_f": 0.5}
    assert "still juveniles at age" in summary(sp.Scenario.load("adriatic-anchovy"), hungry)
