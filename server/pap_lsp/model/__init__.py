"""This layer joins files into a model, resolves names, and maps back to the source. It knows no verdict."""
