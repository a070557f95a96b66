import pytest
from builders import network_of

from epimend import InputError
from epimend.surrogates.shares import middle_of, unrecorded_ends

GROUPED = network_of([(0, 1, 0, 1)], groups="AB").population
UNGROUPED = GROUPED.without_groups()


@pytest.mark.parametrize(
    ("value", "ends"),
    [
        (None, ()),
        (0.25, ((0.25, 0.25),)),
        ("25%", ((0.25, 0.25),)),
        ("0:0.3", ((0, 0), (0.3, 0.3))),
        ([0.1, 0.3], ((0.1, 0.1), (0.3, 0.3))),
        ("within=0.2, between=0.4:0.6", ((0.2, 0.4), (0.2, 0.6))),
        ({"between": [0.4, 0.6], "within": "0.1:0.2"}, ((0.1, 0.4), (0.2, 0.6))),
        ({"between": 0.5}, ((0, 0.5),)),
    ],
)
def test_every_way_to_write_the_shares(value, ends):
    assert unrecorded_ends(value, GROUPED) == ends


def test_a_range_has_a_middle():
    assert middle_of(unrecorded_ends("within=0.2,between=0.4:0.6", GROUPED)) == (0.2, 0.5)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (1, "cannot be 1"),
        ("0.5:1", "cannot be 1"),
        (25, "from 0 to 1"),
        (-0.1, "from 0 to 1"),
        ("nan", "from 0 to 1"),
        (True, "from 0 to 1"),
        ("0.3:0.1", "low end and then"),
        ([0.1, 0.2, 0.3], "low end and then"),
        ("0,25", "cannot read '0,25'"),
        ("within=0.2,0.3", "cannot read"),
        ("within=0.2,within=0.3", "twice"),
        ("betwen=0.2", "did you mean 'between'"),
        ({}, "names no share"),
        ("between=0.5", "has no groups"),
    ],
)
def test_bad_shares_are_refused_with_the_cause(value, message):
    with pytest.raises(InputError, match=message):
        unrecorded_ends(value, UNGROUPED)
