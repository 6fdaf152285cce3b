#!/usr/bin/env bash
# Runs clippy and rustdoc, with warnings denied.
source "$(dirname "$0")/common.sh"

need_crates
cargo clippy --locked --workspace --all-targets -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --locked --workspace --no-deps
