"""Limits, integrals and series, also of the functions of an unspecified lifetime."""
