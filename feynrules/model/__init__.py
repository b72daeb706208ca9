"""Field theories as particles and Feynman rules, and the readers that make them."""
