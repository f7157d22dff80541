"""Correlated equilibria, and the distributions of highest entropy that others build on."""
