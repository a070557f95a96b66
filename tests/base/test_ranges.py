"""Every option that takes a range reads it in the same way."""

import pytest
from builders import small_sample, small_school

import epimend as em
from epimend.base.errors import check_share
from epimend.base.ranges import ends_of

ROUGH = {"runs": 4, "reconstructions": 1, "bootstrap": 0, "self_check": False, "seed": 1}
SIR = em.SIR(1e-4, 4e-6)


@pytest.mark.parametrize("value", ["0.1:0.3", " 10% : 30% ", (0.1, 0.3), [0.1, 0.3]])
def test_a_range_has_two_ends_however_it_is_written(value):
    assert ends_of(value, "--airborne", check_share) == (0.1, 0.3)


@pytest.mark.parametrize("value", [0.3, "0.3", "30%", [0.3], "0.3:0.3"])
def test_one_value_is_no_range(value):
    assert ends_of(value, "--airborne", check_share) == (0.3,)


@pytest.mark.parametrize(
    "value", ["0.6:0.5", (0.6, 0.5), (0.5, 0.6, 0.7), (), "0.5:", "a:b", "nan"]
)
@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("r0", lambda x: em.SIR(r0=x, mu=1e-5)),
        ("airborne", lambda x: em.SIR(r0=2, mu=1e-5, airborne=x)),
        ("participation", lambda x: em.estimate(small_school(), SIR, participation=x, **ROUGH)),
        ("activity", lambda x: em.estimate(small_sample(), SIR, missing_activity=x, **ROUGH)),
        ("unrecorded", lambda x: em.estimate(small_sample(), SIR, unrecorded=x, **ROUGH)),
    ],
)
def test_a_bad_range_is_refused_by_its_option_s_name(name, call, value):
    with pytest.raises(em.InputError, match=name):
        call(value)
