"""One period of the linearised infection flow."""

from __future__ import annotations

import math

from ...base.accelerate import inline, kernel
from ...base.arrays import Floats
from .attempts import cover_of
from .contact_index import Index

_TERMS = 6
_LARGEST_EXPONENT = 0.25


@inline
def _rescale(vector: Floats) -> float:
    total = 0.0
    for person in range(len(vector)):
        total += vector[person]
    for person in range(len(vector)):
        vector[person] /= total
    return math.log(total)


@inline
def _exponentiate(steps: Index, step: int, beta: float, vector: Floats, terms: Floats) -> float:
    """Multiply by exp(β A) as a series that touches only the people in contact.

    Returns the largest entry that it changed.
    """
    pieces, largest = range(steps.offsets[step], steps.offsets[step + 1]), 0.0
    for order in range(1, _TERMS + 1):
        old, new = (vector if order == 1 else terms[order % 2]), terms[1 - order % 2]
        for piece in pieces:
            new[steps.rows[piece, 0]] = new[steps.rows[piece, 1]] = 0.0
        for piece in pieces:
            one, other = steps.rows[piece, 0], steps.rows[piece, 1]
            opens, closes = cover_of(steps, piece)
            factor = beta * (closes - opens) / order
            new[one] += factor * old[other]
            new[other] += factor * old[one]
            terms[2, one] += factor * old[other]
            terms[2, other] += factor * old[one]
    for piece in pieces:
        for side in range(2):
            person = steps.rows[piece, side]
            vector[person] += terms[2, person]
            terms[2, person], largest = 0.0, max(largest, vector[person])
    return largest


@kernel
def propagate(steps: Index, beta: float, vector: Floats, terms: Floats) -> float:
    """Carry ``vector``, which sums to 1, through one period. Returns the log of its growth."""
    growth = 0.0
    for step in range(len(steps.offsets) - 1):
        # The adjacency's norm is at most the root of twice the number of pairs in contact.
        bound = beta * math.sqrt(2.0 * (steps.offsets[step + 1] - steps.offsets[step]))
        parts = math.ceil(bound / _LARGEST_EXPONENT)
        for _ in range(parts):
            if _exponentiate(steps, step, beta / parts, vector, terms) > 1e100:
                growth += _rescale(vector)
    return growth + _rescale(vector)
