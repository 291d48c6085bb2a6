"""Stage 3: a cell's content becomes the value that its column takes."""
