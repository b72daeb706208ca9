"""A Lagrangian, written in a model file or in Python, becomes particles and Feynman rules."""
