"""A `Formula` is a sum of terms. These modules hold its parts, its arithmetic and its printed form."""
