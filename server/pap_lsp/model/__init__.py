"""What the text means: includes, lowering, names, and the way back to the source. It knows no verdict."""
