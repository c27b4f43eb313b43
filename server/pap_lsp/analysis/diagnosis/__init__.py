"""Answers to act on: how a manifestation follows, why not another hypothesis, what to check, and a picture."""
