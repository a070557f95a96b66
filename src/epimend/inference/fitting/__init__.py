"""Fit a disease to the cases that were seen, by approximate Bayesian computation."""
