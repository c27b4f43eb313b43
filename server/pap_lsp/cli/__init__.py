"""The `pap-lsp` command: options, running the checks, and reporting them."""
