"""No result changes by accident. To see what changed, or to record a change, run ``seeded.py``."""

import json

import pytest
from promises import seeded

RECORDED = json.loads(seeded.RECORD.read_text())


@pytest.mark.skipif(
    RECORDED["machine"] != seeded.machine(),
    reason="the seeded results were recorded with another processor, numpy, numba or scipy",
)
@pytest.mark.parametrize("study", seeded.STUDIES)
def test_a_seed_gives_the_recorded_result(study):
    assert seeded.digests(seeded.result_of(study)) == RECORDED[study]
