"""Near-optimal plans: how far a quantity can be pushed while the NPV stays within a budget."""
