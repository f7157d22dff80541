"""Ratings of agents by equilibrium."""
