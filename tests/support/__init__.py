"""What the tests share: plain NumPy versions of the formulas, and games to try them on."""
