"""A reader for each format: bytes to statements. A reader opens no other file, and solves nothing."""
