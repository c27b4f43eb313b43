- id: pap-check
  name: check abduction models
  description: Solves each model, and fails on errors and unmet expectations.
  entry: pap-lsp --check
  language: python
  files: (?i)\.(pap|abd|wcnf|atms)(\.gz|\.xz)?$
  require_serial: true

- id: pap-reformat
  name: reformat .pap files
  description: Rewrites .pap files in the standard layout.
  entry: pap-lsp --reformat
  language: python
  files: (?i)\.pap$
  require_serial: true
