"""What it does to an answer when reconstructions fail, as the paper's methods can."""

from __future__ import annotations

# With more than this share of failures, those that succeed may not be typical.
OFTEN = 0.1
SURVIVORS = (
    "A method fails on samples with few links or few people in a group, and the figures rest on "
    "the others alone. So they may be biased either way, and look more certain than they are. "
    "--method standin can mend such samples."
)
