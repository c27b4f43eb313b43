"""Check models of propositional abduction."""
