"""Posterior probabilities, by weighted counting on decision diagrams. See docs/posteriors.md."""
