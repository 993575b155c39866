"""Families made of other families. `models/populations.py` has the names by which users ask for them."""
