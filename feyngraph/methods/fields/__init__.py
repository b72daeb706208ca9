"""Overall poles summed over a model's fields, as a contraction of its couplings over generic diagrams."""
