"""From a diagram to its amplitude: coupling × colour × Lorentz skeleton."""
