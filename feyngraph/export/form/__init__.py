"""Diagrams as FORM programs that run against Forcer or Mincer."""

from feyngraph.export.form.program import form_program

__all__ = ["form_program"]
