"""The plain key: the syntax tree evaluated on concrete lifetimes and numbers, without the prover."""
