"""Stage 3: each column gets its role, from its header and its values."""
