"""Diagrams as FORM programs that run against Forcer or Mincer."""
