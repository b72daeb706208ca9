"""Feynman diagrams as networkx graphs: exact pole parts, Z factors and beta functions."""
