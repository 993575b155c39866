"""Whether a model suits its data, and which suits it best."""
