"""What every stage of the reader needs."""
