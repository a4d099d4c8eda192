"""From a file to its formulas, each with its place."""
