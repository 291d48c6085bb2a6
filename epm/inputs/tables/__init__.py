"""Stage 5: rows become checked tables, whose values remember their cells."""
