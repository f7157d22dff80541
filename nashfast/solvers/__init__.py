"""The driver loop and the methods that it runs. Use them through the names in `nashfast`."""
