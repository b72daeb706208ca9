"""What the calculations return. Every number in a result is an exact sympy expression."""
