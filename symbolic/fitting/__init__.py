"""From field records to lifetimes, probabilities and mean times."""
