"""Independent parts of a problem, each solved by a session of its own."""
