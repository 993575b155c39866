"""The results of each page, as parts that take the `Work` of an analysis and give blocks."""
