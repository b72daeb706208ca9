"""Whole numbers as Python programs pass them."""

from numbers import Integral
from typing import TypeVar

Value = TypeVar("Value")


def plain_integer(value: Value) -> Value | int:
    """Return an integer of numpy or sympy as an `int`. Anything else, such as True, stays as it is."""
    return int(value) if isinstance(value, Integral) and not isinstance(value, bool) else value
