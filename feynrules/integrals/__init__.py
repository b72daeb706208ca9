"""Loop integrals in dimensional regularisation."""
