"""Tests candidates, and turns each counterexample into a constraint on every explanation."""
