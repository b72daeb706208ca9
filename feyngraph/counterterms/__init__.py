"""Z factors, anomalous dimensions and beta functions of a model, from its diagrams."""
