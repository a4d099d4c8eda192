"""Programs that show a counterexample without this package."""
