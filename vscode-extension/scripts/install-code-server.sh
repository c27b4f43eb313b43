#!/usr/bin/env bash
# Installs code-server (VS Code for the browser) from npm, once, outside the checkout, and prints its folder.
set -euo pipefail

version=4.139.1
node_version=24
folder="${XDG_CACHE_HOME:-$HOME/.cache}/pap-lsp/code-server-$version"

# Works in a folder of its own, so that a run cut short, or two at once, leave no half of an install.
install() {
  mkdir -p "$(dirname "$folder")"
  staging=$(mktemp -d "$folder.XXXXXX")
  trap 'rm -rf "$staging"' EXIT
  cd "$staging"
  # The `node` package's install script only fetches this one, which has the headers too.
  local node_package
  node_package=$(node -p '(process.platform === "darwin" && process.arch === "arm64" ? "node-bin-" : "node-") + process.platform + "-" + process.arch')
  unpack "$node_package@$node_version" node
  unpack "code-server@$version" package
  export PATH="$staging/node/bin:$PATH" npm_config_nodedir="$staging/node"
  for part in package package/lib/vscode package/lib/vscode/extensions; do
    (cd "$part" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error)
  done
  # Without these two, extensions get no log.
  (cd package/lib/vscode && npm rebuild @vscode/spdlog @vscode/native-watchdog)
  [[ -d "$folder" ]] || mv "$staging" "$folder"
}

unpack() {
  local archive
  archive=$(npm pack --silent "$1" | tail -n 1)
  mkdir "$2"
  tar -xzf "$archive" -C "$2" --strip-components=1
  rm "$archive"
}

if [[ ! -d "$folder" ]]; then
  echo "Installing code-server $version into $folder (about 1.4 GB)" >&2
  (install) >&2
fi
echo "$folder"
