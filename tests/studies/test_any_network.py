"""Whatever the network and disease, a study gives a valid answer or an EpimendError."""

import json

import numpy as np
import pytest
from builders import networks
from hypothesis import given
from hypothesis import strategies as st

import epimend as em
from epimend.network.contacts import hiding

MODELS = [
    em.SIR(0.01, 1e-5),
    em.SIR(r0=0.5, infectious_period="fixed:2d"),
    em.SI(0.01),
    em.SEIR(5.0, latent_period="fixed:0s", infectious_period="weibull:1d:3d", first_cases=2),
    em.SIRS(0.01, 1e-5, immune_period="1h", duration="5d"),
]
MEASURES = [em.GroupClosure(cases=1, duration="1d"), em.Testing(interval="1d")]


@pytest.mark.filterwarnings("ignore::epimend.EpimendWarning", "error::RuntimeWarning")
@given(
    networks(max_people=16), st.sampled_from(MODELS), st.sampled_from(["standin", "wst"]), st.data()
)
def test_a_valid_answer_or_a_clear_error(network, model, method, data):
    size = len(network.population)
    hidden = data.draw(st.sets(st.integers(0, size - 1), max_size=size // 2))
    sample = hiding(network, np.isin(np.arange(size), list(hidden)))
    options = {"method": method, "runs": 10, "bootstrap": 10, "self_check": False, "seed": 1}
    try:
        estimate = em.estimate(sample, model, **options)
        comparison = em.compare(sample, model, {"both": MEASURES}, **options | {"bootstrap": 0})
    except em.EpimendError:
        return
    for result in (estimate, comparison):
        assert "nan" not in repr(result)
        json.dumps(result.to_dict(full=True), allow_nan=False)
    assert estimate.population.people == size
    assert 0 < estimate.population.sizes.min() <= estimate.population.sizes.max() <= 1
    assert comparison.scenarios["both"].population.person_days_lost >= 0
