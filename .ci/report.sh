#!/usr/bin/env bash
# Loads the report of every example in Chromium, and inspects its PDF files.
source "$(dirname "$0")/common.sh"

need_packages chromium fonts-liberation fonts-dejavu-core poppler-utils
need_python
need_binary
python .ci/check_report.py "$cellfarm"
