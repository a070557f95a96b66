"""Exact answers on tiny networks, from the master equation, and a plain simulator to compare."""

import itertools
import math
import random

import numpy as np
from scipy.linalg import expm


def snapshots(network):
    """(seconds, pairs in contact) for each stretch of the period in which nothing changes."""
    lines, clock = network.timelines, network.schedule
    pairs = [(network.first[k], network.second[k]) for k in lines.owners]
    cuts = sorted({0, clock.period / clock.resolution, *lines.starts, *lines.ends})
    return [
        (
            (high - low) * clock.resolution,
            [p for p, a, b in zip(pairs, lines.starts, lines.ends, strict=True) if a <= low < b],
        )
        for low, high in itertools.pairwise(cuts)
    ]


def _generators(network, beta, mu, recovered):
    size = len(network.population)
    states = list(itertools.product("SIR" if recovered == "R" else "SI", repeat=size))
    index = {state: k for k, state in enumerate(states)}
    stretches = []
    for seconds, pairs in snapshots(network):
        rates = np.zeros((len(states), len(states)))
        for state in states:
            moves = [(k, recovered, mu) for k in range(size) if state[k] == "I"]
            for a, b in pairs:
                moves += [
                    (y, "I", beta) for x, y in ((a, b), (b, a)) if state[x] + state[y] == "IS"
                ]
            for person, new, rate in moves:
                rates[index[state], index[(*state[:person], new, *state[person + 1 :])]] += rate
                rates[index[state], index[state]] -= rate
        stretches.append((seconds, rates))
    return states, stretches


def _mean_of_exponential(rates, seconds):
    """The integral of exp(rates t) up to ``seconds``, by Van Loan's block matrix."""
    size = len(rates)
    block = np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]])
    return expm(block * seconds)[:size, size:]


def sir_sizes(network, beta, mu):
    """The chance of each number infected, from a random first case at a random time."""
    states, stretches = _generators(network, beta, mu, "R")
    size = len(network.population)
    start = np.array([s.count("I") == 1 and "R" not in s for s in states]) / size
    at_end, lap = np.zeros(len(states)), np.eye(len(states))
    for seconds, rates in stretches:
        flow = expm(rates * seconds)
        at_end = at_end @ flow + start @ _mean_of_exponential(rates, seconds)
        lap = lap @ flow
    final = at_end / network.schedule.period @ np.linalg.matrix_power(lap, 2**20)
    return np.bincount([size - s.count("S") for s in states], final)


def sis_moments(network, beta, mu, points=40):
    """The quasi-stationary prevalence and χ, averaged over the period."""
    states, stretches = _generators(network, beta, mu, "S")
    counts = np.array([state.count("I") for state in states])[1:]
    flows = [(s / points, expm(rates[1:, 1:] * s / points / 2)) for s, rates in stretches]
    law = np.ones(len(counts))
    for _ in range(300):
        mean = variance = 0
        for seconds, half in flows:
            for _ in range(points):
                law = law @ half
                law /= law.sum()
                mean += seconds * law @ counts
                variance += seconds * (law @ counts**2 - (law @ counts) ** 2)
                law = law @ half
    return mean / network.schedule.period / len(network.population), variance / mean


def plain_sir(network, beta, mu, runs, seed):
    """The number infected in each run, by Gillespie's method on one stretch after another."""
    rng, stretches, sizes = random.Random(seed), snapshots(network), []
    for _ in range(runs):
        sick = [rng.randrange(len(network.population))]
        ever, skip = set(sick), rng.uniform(0, network.schedule.period)
        for seconds, pairs in itertools.cycle(stretches):
            left, skip = seconds - skip, max(skip - seconds, 0)
            while sick and left > 0:
                exposed = [
                    y for a, b in pairs for x, y in ((a, b), (b, a)) if x in sick and y not in ever
                ]
                total = beta * len(exposed) + mu * len(sick)
                left -= rng.expovariate(total)
                if left > 0 and rng.random() * total < beta * len(exposed):
                    sick.append(rng.choice(exposed))
                    ever.add(sick[-1])
                elif left > 0:
                    sick.pop(rng.randrange(len(sick)))
            if not sick:
                break
        sizes.append(len(ever))
    return np.array(sizes)


def assert_chance(happened, chance):
    """Within four standard errors, a false alarm 1 time in 16,000."""
    assert abs(np.mean(happened) - chance) <= 4 * math.sqrt(chance * (1 - chance) / len(happened))


def assert_mean(values, mean):
    assert abs(np.mean(values) - mean) <= 4 * np.std(values) / math.sqrt(len(values))
