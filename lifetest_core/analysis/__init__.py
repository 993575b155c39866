"""The dashboard's whole state, and its saved format."""
