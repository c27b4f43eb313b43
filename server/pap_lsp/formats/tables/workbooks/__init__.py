"""A workbook's bytes to its sheets. `isolation` is the way in, and the rest runs in another process."""
