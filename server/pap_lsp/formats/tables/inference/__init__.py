"""Looks at a sheet and proposes a mapping, with its doubts. `sheets` is the way in."""
