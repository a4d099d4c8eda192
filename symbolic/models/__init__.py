"""What a model file holds, and what the core asks of a kind of model."""
