"""Other ways to put the compiled parts together: myopic, stochastic, and with a given plan."""
