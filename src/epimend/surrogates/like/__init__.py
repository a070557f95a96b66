"""Contacts for a site with no sensors, drawn to be like those of a recording elsewhere."""
