"""Stage 1: a file, a workbook or a DataFrame becomes a table of text cells."""
