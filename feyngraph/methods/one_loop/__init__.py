"""One-loop self-energies with masses, in A0 and B0."""
