"""Confidence intervals and bands, by every method."""
