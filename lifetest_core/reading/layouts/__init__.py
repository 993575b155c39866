"""Stage 4: the rows become LifeData. Each layout has a file, which finds its columns and reads its records."""
