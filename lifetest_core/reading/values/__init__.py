"""Stage 2: cells become numbers, dates, statuses and the names of groups."""
