"""One module for each question that a study can answer. ``registry.py`` lists them."""
