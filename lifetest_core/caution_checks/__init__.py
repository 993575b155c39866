"""Cautions: reasons not to rely on a result. A new kind is one function, and one line in `registry.CHECKS`."""
