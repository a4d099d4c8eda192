"""Limits on input, set well above real use. docs/limits.md explains each."""

FILE_BYTES = 20_000_000
TABLE_BYTES = 200_000_000
STATES = 20_000
# Of a Markov chain: all states, those of an exact result, and those that are solved as one dense matrix.
CHAIN_STATES = 2_000_000
EXACT_CHAIN_STATES = 400
DENSE_STATES = 6_000
# Edges handled in one numeric solve, and products in one transient.
REDUCTION_WORK = 300_000_000
TRANSIENT_WORK = 100_000_000_000
FORMULA_CHARACTERS = 20_000
NESTING = 60
EXPONENT = 1_000
NUMBER_DIGITS = 1_000
SUM_TERMS = 10_000
# Terms in one polynomial, and term-by-term products in one elimination or proof.
POLYNOMIAL_TERMS = 500_000
POLYNOMIAL_WORK = 500_000_000
CLAIM_SECONDS = 20.0
# A worker that overruns a claim's time by this much is killed, as is one that takes more memory than this.
GRACE_SECONDS = 2.0
WORKER_BYTES = 4_000_000_000
WORKERS = 8
MACRO_EXPANSIONS = 10_000
INPUT_FILES = 500
MAINTENANCES = 1_000
CERTIFIED_DIGITS = 10_000
