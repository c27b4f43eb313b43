"""The `pap-lsp` command: its flags, running the checks, and reporting them."""
