"""The model as sparse matrices that keep the names of their rows and columns."""
