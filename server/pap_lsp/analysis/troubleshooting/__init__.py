"""What to check and what to repair, with names: next checks, procedures and testability."""
