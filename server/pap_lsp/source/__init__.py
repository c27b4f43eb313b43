"""This layer holds spans, diagnostics, limits, and access to files. It knows no grammar."""
