"""The loss, its estimators and exploitability."""
