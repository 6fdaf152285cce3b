#!/usr/bin/env bash
# Loads a report in Chromium.
source "$(dirname "$0")/common.sh"

need_packages chromium fonts-liberation fonts-dejavu-core
need_python
need_binary
python .ci/check_report.py "$cellfarm"
