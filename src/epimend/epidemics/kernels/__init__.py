"""The compiled engines. Time is in steps of the contact index, and rates are per step."""
