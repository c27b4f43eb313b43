"""Answers to act on: how a manifestation follows, why not a hypothesis, what to check, and a picture."""
