"""Certificates, and models of a simulator's payoffs."""
