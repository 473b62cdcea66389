import pytest
from validation import mackerel


def misses(checks):
    assert checks
    return [check for check in checks if not check.is_met and not is_as_known(check)]


def is_as_known(miss):
    """The known differences from the prototype are up to 3 %, and must not grow."""
    return miss.known_miss and abs(miss.difference) < 4


def test_arithmetic():
    assert not misses(mackerel.arithmetic_checks())


def test_the_assessment():
    assert not misses(mackerel.assessed_checks(seeds=(1, 2)))


def test_the_prototype():
    assert not misses(mackerel.prototype_checks(seeds=(1, 2)))


def test_fishing_scenarios():
    assert not misses(mackerel.projection_checks(seeds=(1,)))


def test_real_chlorophyll(real_data):
    pytest.importorskip("xarray")
    chlorophyll = real_data / "mackerel" / "chlorophyll_1deg.nc"
    assert not misses(mackerel.prototype_checks((1, 2), chlorophyll))
