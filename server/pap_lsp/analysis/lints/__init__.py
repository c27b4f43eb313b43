"""Warnings on modelling: statements that are useless or repeated, and names that look mistyped."""
