"""What follows from an explanation: derivations, values of atoms, and checks that tell rivals apart."""
