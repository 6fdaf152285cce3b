#!/usr/bin/env bash
# Reads the exports with pandas, pyarrow and SciPy.
source "$(dirname "$0")/common.sh"

need_python
need_binary
python .ci/check_exports.py "$cellfarm"
