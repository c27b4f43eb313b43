"""The Diagnose panel: what it shows, and what its clicks do to the text."""
