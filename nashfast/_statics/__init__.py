"""How equilibria move: with λ, to fit observed choices, and with the payoffs."""
