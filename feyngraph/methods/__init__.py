"""The ways to calculate a set of diagrams: from massless propagators, from vacuum integrals, or at one loop."""
