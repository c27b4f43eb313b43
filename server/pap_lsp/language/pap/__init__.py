"""The `.pap` language."""
