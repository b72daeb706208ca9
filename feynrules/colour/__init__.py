"""Colour and flavour algebra."""
