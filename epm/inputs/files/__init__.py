"""Stage 1: a file becomes grids of raw cells."""
