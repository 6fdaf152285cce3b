#!/usr/bin/env bash
# Checks the layout of the Rust source.
source "$(dirname "$0")/common.sh"

cargo fmt --check
# A macro declares these modules, so `cargo fmt` does not find them.
rustfmt --check --edition 2024 shared/radio/src/schemes/*.rs shared/radio/src/channel/*/*.rs shared/radio/src/receiver/combiners/{*,*/mod}.rs
