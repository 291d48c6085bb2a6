"""World Bank EPM studies, turned into the sheets of an ordinary case."""
