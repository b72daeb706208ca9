"""Models from every source, and the table in which users read their rules."""
