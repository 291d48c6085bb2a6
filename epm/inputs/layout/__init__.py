"""Stage 2: a grid, as people lay it out, becomes one header row above plain rows."""
