"""Outbreak risk for a whole population from contact data on part of it."""
