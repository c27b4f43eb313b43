name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # Without make, whose rules assume .venv/bin.
  platforms:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        # The oldest that is supported, and a recent one.
        python: ["3.11", "3.14"]
    steps:
      # Git for Windows would turn the samples' line ends into CRLF, and tests compare their bytes.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: python -m pip install --editable ".[dev]"
      - run: python -m pytest
      - name: Test the extension
        if: ${{ !cancelled() }}
        working-directory: vscode-extension
        # PowerShell would go on after a failing line.
        shell: bash
        run: |
          npm ci --ignore-scripts --no-audit --no-fund
          npm test

  # Adds lint, types, and the tests in real editors.
  everything:
    runs-on: ubuntu-latest
    # Ubuntu's chromium package is only a stub for a snap.
    container: node:22-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: apt-get update -qq && apt-get install -y -qq python3-venv
      - run: bash .ci/run
      - name: Keep the screenshots of failed browser tests
        if: ${{ failure() }}
        uses: actions/upload-artifact@v4
        with:
          name: screenshots
          path: vscode-extension/build/*.png
          if-no-files-found: ignore
