"""What the editor shows of a verdict, and what the user can ask about it."""
