EXTENSION := vscode-extension
NPM := npm --prefix $(EXTENSION)
# Installs code-server if need be. The tests run the server in $(BIN).
IN_CODE_SERVER := folder=$$($(EXTENSION)/scripts/install-code-server.sh) && CODE_SERVER="$$folder"

.PHONY: vsix test-extension test-editor screenshots

vsix: .venv/installed $(EXTENSION)/node_modules/installed
	$(NPM) run --silent build
	$(BIN)/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir $(EXTENSION)/dist/wheel .
	$(NPM) run --silent package

test-extension: $(EXTENSION)/node_modules/installed
	$(NPM) run --silent lint
	$(NPM) test --silent

test-editor: .venv/installed-dev vsix
	$(BIN)/pytest tests/editors
	$(IN_CODE_SERVER) $(NPM) run --silent test:browser

screenshots: .venv/installed-dev vsix
	$(IN_CODE_SERVER) $(NPM) run --silent screenshots

$(EXTENSION)/node_modules/installed: $(EXTENSION)/package-lock.json
	$(NPM) ci --ignore-scripts --no-audit --no-fund --loglevel=error
	touch $@
