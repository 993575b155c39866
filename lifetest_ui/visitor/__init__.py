"""Ties a visitor to the store: their browser, the address in their tab, their recent analyses, and their leaving."""
