"""Network to outcomes: disease models, interventions and the compiled engines."""
