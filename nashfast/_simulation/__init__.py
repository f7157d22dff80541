"""How a simulator's function is called: here, compiled, or through an executor."""
