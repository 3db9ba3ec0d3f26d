"""System reliability: the luminaire's structure as a graph, and the Bayesian network on it."""
