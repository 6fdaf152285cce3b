#!/usr/bin/env bash
# Runs the lines of docs/data.md, the MATLAB ones in Octave, and reads what they write with the keys that the page gives.
source "$(dirname "$0")/common.sh"

need_packages octave
need_python
need_binary
cd "$scratch"
python "$root/.ci/check_data.py" "$cellfarm" "$root/docs/data.md"
