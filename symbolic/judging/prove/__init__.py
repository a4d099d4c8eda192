"""The symbolic key: exact algebra, lemmas and Z3."""
