"""The A/B/C form in numbers: optima, certificates and estimates, for any kind of model."""
