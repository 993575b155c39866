"""What saved analyses and saved studies share."""
