"""The one loop: budgets, progress, history and checkpoints."""
