"""Work that takes several solves of one case."""
