"""The classic policies by name: age, block and periodic replacement."""
