"""From a diagnosis to what to check and what to repair."""
