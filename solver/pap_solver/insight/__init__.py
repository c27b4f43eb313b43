"""What follows from an explanation: derivations, values of atoms, and why a hypothesis is not in it."""
