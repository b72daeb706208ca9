"""Results as text, in the terminal and in the languages of other programs."""
