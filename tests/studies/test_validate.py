import pytest
from builders import small_school

import epimend as em

MODEL = em.SIR(6e-4, 4e-6)


def test_every_method_beats_the_bare_sample():
    methods = ["0", "w", "ws", "wt", "wst", "wst-transitivity", "standin"]
    found = em.validate(
        small_school(), MODEL, drop=0.5, methods=methods, runs=2000, resamplings=20, seed=1
    )
    bare, *cells = found.cells
    assert [cell.method for cell in found.cells] == ["none", *methods]
    assert bare.mean_size < found.full.mean_size
    assert all(cell.mean_size > bare.mean_size and cell.error < bare.error for cell in cells)


def test_failures_are_counted_by_case():
    drop = {small_school().population.group_names[0]: 1.0}
    _, wst, standin = em.validate(
        small_school(), MODEL, drop=drop, runs=50, resamplings=5, seed=1
    ).cells
    assert (wst.failure_rate, wst.failures, len(wst.sizes)) == (1.0, {"absent-group": 5}, 0)
    assert (standin.failure_rate, len(standin.sizes)) == (0.0, 50)


def test_losing_the_most_active_biases_the_estimate_down():
    active, quiet = (
        em.validate(
            small_school(),
            MODEL,
            drop=0.5,
            methods="standin",
            by=by,
            runs=2000,
            resamplings=20,
            seed=1,
        )
        for by in ("active", "quiet")
    )
    assert active.cells[1].mean_size < active.full.mean_size < quiet.cells[1].mean_size


# At f = 0.2 and 0.4: P(large) and its size from an independent prototype, expected within 0.03.
WST = {
    "invs13": (4e-7, [(0.57, 0.77), (0.58, 0.80)]),
    "thiers13": (4e-6, [(0.61, 0.82), (0.61, 0.84)]),
    "sfhh": (4e-6, [(0.60, 0.82), (0.61, 0.85)]),
}


@pytest.mark.parametrize("name", WST)
def test_wst_matches_the_prototype_and_standin_beats_it(real, name):
    mu, expected = WST[name]
    cells = em.validate(real(name), em.SIR(4e-4, mu), seed=1).cells
    for (_, wst, standin), values in zip((cells[:3], cells[3:]), expected, strict=True):
        assert (wst.p_large, wst.mean_large_size) == pytest.approx(values, abs=0.03)
        assert standin.error < min(wst.error, 0.04)
