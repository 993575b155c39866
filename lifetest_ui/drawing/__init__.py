"""Putting text, tables and charts on a page."""
