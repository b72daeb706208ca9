"""Each step turns a formula into another, by Dirac algebra, tensor algebra or a substitution."""
