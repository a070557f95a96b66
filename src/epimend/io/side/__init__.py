"""Tables beside the contacts: wear times, presence, clocks, cases and outside curves."""
