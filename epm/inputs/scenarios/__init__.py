"""Stage 6: scenarios change the tables."""
