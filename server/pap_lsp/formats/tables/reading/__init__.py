"""Applies a mapping to the rows under its header. It never looks at what a title says."""
