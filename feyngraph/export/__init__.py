"""Diagrams and results in the languages of other programs."""
