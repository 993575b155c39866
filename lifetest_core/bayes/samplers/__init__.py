"""Ways of drawing from a posterior."""
