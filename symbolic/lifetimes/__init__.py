"""Lifetimes: the families, formulas, SciPy objects, and the unspecified lifetime of a derivation."""
