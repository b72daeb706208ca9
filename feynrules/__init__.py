"""Physics that knows no graph: algebra, colour, integrals, models and the calculator's notation."""
