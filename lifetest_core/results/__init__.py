"""What is said about an analysis, on pages and in exports alike."""
