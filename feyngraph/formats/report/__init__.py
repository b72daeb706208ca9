"""A result as a document: one HTML page that needs no network, or LaTeX for a paper's appendix."""
