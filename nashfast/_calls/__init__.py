"""Calling a simulator: compiled functions and executors."""
