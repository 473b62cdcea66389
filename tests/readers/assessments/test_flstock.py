"""FLStocks in R files, and the units of their slots."""

import numpy as np
import pytest

from readers.assessments.made_up import (
    CATCH,
    SLOTS,
    assert_is_the_stock,
    flstock,
    r_list,
    r_numbers,
    read,
    save_r,
)
from spelagent import InputError

EMPTY = np.full_like(SLOTS["m"], np.nan)
NO_UNITS = dict.fromkeys([*SLOTS, "catch"], "NA")


@pytest.fixture
def saved(tmp_path):
    return lambda content: save_r(tmp_path / "stock.RData", content)


def test_a_stock_alone_or_among_other_objects(saved):
    for content in (flstock(), {"x": r_numbers([1]), "stk": flstock()}):
        stock = read(path := saved(content))
        assert_is_the_stock(stock)
        assert (stock.name, stock.fbar, stock.plus_group) == ("Made-up sprat", (2, 3), 4)
        assert (stock.files, stock.notes) == ((path,), ())
        np.testing.assert_allclose(stock.catch, CATCH)


def test_one_of_a_collection_is_chosen_by_name(saved):
    other = flstock({"m": 2 * SLOTS["m"]}, name="Other")
    path = saved({"stocks": r_list({"her": other, "spr": flstock()})})
    for name in ("spr", "stocks$spr", "made-up SPRAT"):
        assert_is_the_stock(read(path, name=name))
    with pytest.raises(InputError, match=r"--name\) to one of: her, spr"):
        read(path)
    with pytest.raises(InputError, match="Did you mean 'spr'"):
        read(path, name="sprt")


@pytest.mark.parametrize(
    ("unit", "fish"),
    [("10^3", 1e3), ("thousands", 1e3), ("1e+06", 1e6), ("1", 1), ("10^4", 1e4), ("'000", 1e3)],
)
def test_stated_units_are_obeyed(saved, unit, fish):
    changes = {slot: SLOTS[slot] * 1e3 / fish for slot in ("stock.n", "catch.n")}
    changes |= {"stock.wt": SLOTS["stock.wt"] * 1e3, "catch": CATCH[:, None] / 1e3}
    units = {"stock.n": unit, "catch.n": unit, "stock.wt": "g", "catch": "1000 t"}
    stock = read(saved(flstock(changes, units)))
    assert_is_the_stock(stock)
    np.testing.assert_allclose(stock.catch, CATCH)
    assert not stock.notes


@pytest.mark.parametrize(
    ("numbers", "weights", "said"),
    [(1, 1, "numbers in thousands"), (1e3, 1, "in single fish"), (1e-3, 1e3, "weights in g")],
)
def test_unstated_units_follow_from_the_catch_and_are_announced(saved, numbers, weights, said):
    changes = {slot: SLOTS[slot] * numbers for slot in ("stock.n", "catch.n")}
    changes |= {slot: SLOTS[slot] * weights for slot in ("stock.wt", "catch.wt")}
    stock = read(saved(flstock(changes, NO_UNITS)))
    assert_is_the_stock(stock)
    assert said in stock.notes[0]


def test_weights_labelled_tonnes_are_tonnes_per_thousand_fish(saved):
    stock = read(saved(flstock(units={"stock.wt": "t", "catch.wt": "t", "stock.n": "NA"})))
    assert_is_the_stock(stock)
    assert any("'t' does not fit" in note for note in stock.notes)


def test_a_catch_that_is_not_the_sum_of_its_parts(saved):
    assert (
        "is 1.5 instead of about 1"
        in read(saved(flstock({"catch": 1.5 * CATCH[:, None]}))).notes[0]
    )
    with pytest.raises(InputError, match="cannot all be right"):
        read(saved(flstock({"catch": 1e3 * CATCH[:, None]})))


def test_landings_stand_in_for_an_empty_catch(saved):
    stock = read(saved(flstock({"catch.n": EMPTY, "landings.n": SLOTS["catch.n"]})))
    assert_is_the_stock(stock)
    assert "without discards" in stock.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (flstock(area=2), "2 areas"),
        (flstock(iter=5), "5 iterations"),
        (flstock(units={"harvest": "hr"}), "harvest rate"),
        (flstock({"stock.n": EMPTY, "harvest": EMPTY}), r"lacks stock numbers.*stock \+ fit"),
        ({"fit": r_numbers([1])}, "no FLStock .* only: fit"),
        (flstock()[:500], "damaged"),
    ],
    ids=["areas", "iterations", "harvest rate", "inputs", "no stock", "cut short"],
)
def test_what_cannot_be_used_is_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content))
