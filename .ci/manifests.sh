#!/usr/bin/env bash
# Checks the Kubernetes manifests against their schemas, and the systemd units with systemd's own parser.
source "$(dirname "$0")/common.sh"

need_python
kubernetes-validate --strict deploy/kubernetes/{coordinator,workers}.yaml

need_packages systemd
for unit in deploy/systemd/*.service; do
    # A unit's program must exist.
    sed 's|/usr/local/bin/cellfarm|/bin/true|' "$unit" >"$scratch/${unit##*/}"
    systemd-analyze verify --recursive-errors=no "$scratch/${unit##*/}"
    echo "ok: $unit"
done
