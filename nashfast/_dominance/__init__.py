"""Best responses, and actions that are dominated."""
