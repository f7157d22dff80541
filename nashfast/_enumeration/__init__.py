"""Listing equilibria, and selecting one."""
