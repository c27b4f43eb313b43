"""Hitters, which propose the cheapest hypotheses that meet the constraints found so far."""
