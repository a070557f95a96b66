from datetime import timedelta

import epimend as em


def test_a_timedelta_keeps_its_days_and_its_fractions_of_a_second():
    period = timedelta(days=3, hours=12, milliseconds=500)
    assert em.Distribution("fixed", period).mean == 3.5 * 86400 + 0.5
