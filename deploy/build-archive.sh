#!/usr/bin/env bash
# Writes a release archive and its checksum into FOLDER (default: target/dist), and prints the archive's path.
# It holds the static binary, the manual, the examples and the files of this folder.
set -euo pipefail
folder=$(realpath --canonicalize-missing "${1:-$(dirname "$0")/../target/dist}")
cd "$(dirname "$0")/.."

bash deploy/build-static.sh
version=$(target/static/cellfarm --version)
name=cellfarm-${version##* }-$(uname -m)-linux
mkdir -p "$folder"
git ls-files -z README.md docs examples deploy ':!deploy/build-*' |
    tar --create --gzip --file "$folder/$name.tar.gz" --transform "s|^|$name/|" \
        --owner=0 --group=0 --numeric-owner --mtime "@$(git log -1 --format=%ct)" \
        --null --files-from - --directory target/static cellfarm
(cd "$folder" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$folder/$name.tar.gz"
