"""The tables and figures of Génois, Vestergaard, Cattuto and Barrat (2015)."""
