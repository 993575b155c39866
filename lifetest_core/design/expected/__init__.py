"""What a planned test is expected to give."""
