"""The Markov chains that a document prints, as a matrix or as equations, and what follows from them."""
