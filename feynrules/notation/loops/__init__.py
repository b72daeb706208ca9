"""These steps integrate a formula over massless loops, and expand the result in eps."""
