"""A model of any kind as one more theory of a document."""
