"""Heuristics that turn a solution of the LP relaxation into one with integer builds and commitment."""
