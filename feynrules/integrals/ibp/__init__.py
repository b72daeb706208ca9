"""Families of integrals, their integration-by-parts identities, and the recurrences that follow from those."""
