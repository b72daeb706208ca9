"""A Feynman graph as a plain value, with its validation, symmetry, sign, routing and stored form."""
