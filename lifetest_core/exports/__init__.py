"""Results as files: the report, spreadsheets and scripts."""
