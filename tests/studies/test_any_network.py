"""Whatever the network and disease, a study gives a valid answer or a refusal with a true cause."""

import json
from itertools import pairwise
from math import comb

import numpy as np
import pytest
from builders import network_of, networks
from hypothesis import given
from hypothesis import strategies as st

import epimend as em
from epimend.network.contacts import hiding

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning", "error::RuntimeWarning")
MODELS = [
    em.SIR(0.01, 1e-5),
    em.SIR(r0=0.5, infectious_period="fixed:2d"),
    em.SI(0.01),
    em.SEIR(5.0, latent_period="fixed:0s", infectious_period="weibull:1d:3d", first_cases=2),
    em.SIRS(0.01, 1e-5, immune_period="1h", duration="5d"),
]
METHODS = ["standin", "wst"]
MEASURES = [em.GroupClosure(cases=1, duration="1d"), em.Testing(interval="1d")]
QUICK = {"runs": 10, "self_check": False, "seed": 1}


def estimated(sample, model, method):
    found = em.estimate(sample, model, method=method, bootstrap=10, **QUICK)
    return found, found.population


def compared(sample, model, method):
    found = em.compare(sample, model, {"both": MEASURES}, method=method, bootstrap=0, **QUICK)
    assert found.scenarios["both"].population.person_days_lost >= 0
    return found, found.scenarios["both"].population


def assert_valid(result, outcome, sample):
    assert "nan" not in repr(result)
    json.dumps(result.to_dict(full=True), allow_nan=False)
    assert outcome.people == len(sample.population)
    assert 0 < outcome.sizes.min() <= outcome.sizes.max() <= 1


def lacks_timing(sample, group):
    """Whether a kind of link shows no gap between contacts, or timelines could overrun the day."""
    spells, start = {}, sample.schedule.origin
    for i, j, since, until in em.to_frame(sample).iter_rows():
        spells.setdefault((i, j), []).append((since - start, until - start))
    windows, most = em.describe(sample).activity_windows, max(map(len, spells.values()))
    gaps = [
        (group[i] == group[j], y[0] - x[1])
        for (i, j), own in spells.items()
        for x, y in pairwise(own)
        if any(a < x[1] and y[0] < b for a, b in windows)
    ]
    # With one group, gaps are needed only if some pair meets again.
    needed = {True, False} if len(set(group.values())) > 1 else {True} if most > 1 else set()
    longest = most * em.contact_durations(sample).max()
    longest += (most - 1) * max((seconds for _, seconds in gaps), default=0)
    return needed > {within for within, _ in gaps} or longest > sum(b - a for a, b in windows)


def true_causes(sample, method):
    """Each (case, group) for which a reconstruction may fail."""
    roster = em.roster_frame(sample)
    group, wearers = dict(roster.select("id", "group").iter_rows()), roster.filter("participated")
    links = set(em.to_frame(sample).select("i", "j").iter_rows())
    if len(wearers) == len(roster):
        return set()
    if method == "standin":
        return set() if links else {("no-contacts", None)}
    causes = {("no-timing", None)} if links and lacks_timing(sample, group) else set()
    for name in set(roster.filter(~roster["participated"])["group"]):
        met = {group[y] for link in links for x, y in (link, link[::-1]) if group[x] == name}
        named = name if len(set(group.values())) > 1 else None
        if not met:
            causes.add(("isolated-group" if name in wearers["group"] else "absent-group", named))
            continue
        # As many links are added as keep the density, and all could fall to one person.
        added = round(len(links) * comb(len(roster), 2) / comb(len(wearers), 2)) - len(links)
        if added > sum(x in met for x in group.values()) - (name in met):
            causes.add(("saturated", named))
    return causes


def r0_may_be_out_of_reach(sample, model):
    """A case meets each recorded partner if its infectious period covers one of their contacts."""
    covered = min(model.infectious_period.mean / sample.schedule.period, 1)
    partners = 2 * sample.n_links / len(sample.population) * covered
    return partners < 1.1 * model.r0  # Calibration counts them by drawing, and stops at 99%.


@given(networks(max_people=16), st.sampled_from(MODELS), st.sampled_from(METHODS), st.data())
def test_a_valid_answer_or_a_refusal_that_the_input_justifies(network, model, method, data):
    size = len(network.population)
    hidden = data.draw(st.sets(st.integers(0, size - 1), max_size=size // 2))
    sample = hiding(network, np.isin(np.arange(size), list(hidden)))
    for study in (estimated, compared):
        try:
            assert_valid(*study(sample, model, method), sample)
        except em.ReconstructionError as error:
            if (error.case, error.group) not in true_causes(sample, method):
                raise
        except em.InputError as error:
            no_gap = study is estimated and not hidden and "missing" in str(error)
            too_high = model.r0 and "R0" in str(error) and r0_may_be_out_of_reach(sample, model)
            if not (no_gap or too_high):
                raise


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", MODELS, ids=["SIR", "R0", "SI", "SEIR", "SIRS"])
def test_an_adequate_sample_is_answered(model, method):
    """In two groups of twelve, each meets four others twice a day, and one in six is missing."""
    rows = [
        (i, (i + step) % 24, tick, tick + 3)
        for i in range(24)
        for step in (1, 2)
        for tick in (4 * i, 4 * i + 10, 4320 + 4 * i, 4330 + 4 * i)
    ]
    network = network_of(rows, groups=["A", "B"] * 12, period="days")
    sample = hiding(network, np.isin(np.arange(24), [0, 7, 12, 19]))
    for study in (estimated, compared):
        assert_valid(*study(sample, model, method), sample)
