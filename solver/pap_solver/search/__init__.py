"""Hyper's loop, and the questions that it answers."""
