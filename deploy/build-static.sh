#!/usr/bin/env bash
# Builds target/static/cellfarm, a release binary for Linux that needs no shared library.
set -euo pipefail
cd "$(dirname "$0")/.."

# Only the last step gets the flags, so an ordinary release build shares every dependency with this one.
cargo rustc --locked --release --target-dir target --package cellfarm --bin cellfarm -- \
    -C target-feature=+crt-static -C strip=symbols
install -D target/release/cellfarm target/static/cellfarm
