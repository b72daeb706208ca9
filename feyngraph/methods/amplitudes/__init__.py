"""Trees and one-loop amplitudes with any masses and momenta, on or off the mass shell, and their squares."""
