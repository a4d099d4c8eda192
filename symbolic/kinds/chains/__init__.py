"""Markov chains in continuous and in discrete time, and semi-Markov processes: no state ages."""
