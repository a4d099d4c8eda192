"""Verdicts on printed claims. Knows no kind of model."""
