"""The LP and MIP solvers: HiGHS, any other that Pyomo knows, and model files for the rest."""
