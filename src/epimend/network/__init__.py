"""The immutable data model, its statistics, and units, seeds and errors."""
