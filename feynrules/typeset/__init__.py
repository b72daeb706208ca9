"""Mathematics and text as LaTeX and MathML."""
