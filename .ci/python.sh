#!/usr/bin/env bash
# Lints the Python and shell scripts, and checks the types of the former.
source "$(dirname "$0")/common.sh"

need_python
ruff check
ruff format --check
# Scripts import their neighbours, so each folder is a program of its own.
mypy .ci
MYPYPATH=python mypy benches/baselines
mypy python/cellfarm python/examples python/tests
shellcheck --external-sources --source-path=SCRIPTDIR .ci/run .ci/*.sh deploy/*.sh
