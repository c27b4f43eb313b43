"""Solves each connected component by itself, and keeps its answers across edits."""
