"""Generation of diagrams: first the topologies, then the particles."""
