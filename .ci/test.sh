#!/usr/bin/env bash
# Runs the README's test command.
source "$(dirname "$0")/common.sh"

need_crates
cargo test
