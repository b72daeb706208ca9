"""Users' formulas and files are read here, and never executed."""
