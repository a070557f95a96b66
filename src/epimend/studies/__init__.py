"""The questions users ask, and the one place that hands tasks to an executor."""
