#!/usr/bin/env bash
# Reads the exports with pandas, pyarrow, NumPy and SciPy, and makes the round trip of examples/matlab in Octave.
source "$(dirname "$0")/common.sh"

need_python
need_binary
python .ci/check_exports.py "$cellfarm"

need_packages octave
mkdir "$scratch/bin"
ln -s "$cellfarm" "$scratch/bin/cellfarm"
cd "$scratch"
PATH=$scratch/bin:$PATH octave-cli --no-init-file --no-history --quiet --path "$root/examples/matlab" \
    "$root/.ci/check_exports.m"
