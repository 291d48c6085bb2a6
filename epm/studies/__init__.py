"""Studies that take several solves of one case."""
