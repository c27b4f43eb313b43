"""Each editor feature, from a model, a verdict and a place to plain data. It knows no protocol or thread."""
