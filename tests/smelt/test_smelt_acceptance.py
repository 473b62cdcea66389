import pytest

pytest.importorskip("pypath")

from validation import smelt


@pytest.mark.parametrize("checks", smelt.QUICK, ids=lambda checks: checks.__name__)
def test_acceptance(checks):
    rows = checks()
    assert rows
    assert [row for row in rows if not row.is_met] == []
