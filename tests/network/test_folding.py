from dataclasses import replace

from builders import network_of

from epimend.network.folding import within_period


def test_what_outlasts_the_period_starts_the_next_lap():
    network = network_of([(0, 1, 4, 6), (1, 2, 9, 12)], people=3)
    assert within_period(network) is network
    clock = replace(network.schedule, period=10 * network.schedule.resolution)
    folded = within_period(replace(network, schedule=clock))
    lines = folded.timelines
    assert (lines.starts.tolist(), lines.ends.tolist()) == ([4, 0, 9], [6, 2, 10])
    assert folded.schedule.span == 10
