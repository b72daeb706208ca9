"""A field theory as plain values: its particles, parameters and Feynman rules, their checks and stored form."""
