#!/usr/bin/env bash
# Installs from git and from a release archive, uses each binary outside the checkout, and packages the crates.
source "$(dirname "$0")/common.sh"

try_out() {
    (
        cd "$(mktemp -d -p "$scratch")"
        "$1" example quickstart >quickstart.toml
        "$1" run quickstart.toml >table.txt
        "$1" report quickstart --output report
        grep -q max-ee table.txt
        grep -q '</html>' report/index.html
        grep -q '</svg>' report/*.svg
    )
    echo "ok: $1 ran an example and wrote its report"
}

# Cargo keeps copies of the repository and the crates that are made here.
clean_up() {
    local home=${CARGO_HOME:-$HOME/.cargo}
    rm -rf "$home"/git/{db,checkouts}/"${scratch##*/}"-* "$home"/registry/src/-*/cellfarm-*
}

need_crates
archive=$(bash deploy/build-archive.sh "$scratch")
(cd "$scratch" && sha256sum --check "$archive.sha256" && tar --extract --file "$archive")
try_out "${archive%.tar.gz}/cellfarm"

# A repository of the tracked files as they stand, which works for a shallow or changed checkout too.
repository=$scratch/${scratch##*/}
mkdir "$repository"
git ls-files -z | xargs -0 cp --parents --target-directory "$repository"
git -C "$repository" init --quiet
git -C "$repository" add --all
git -C "$repository" -c user.name=ci -c user.email=ci@localhost commit --quiet --message Snapshot
# The archive has shown the release profile, and the other builds in a third of the time.
(cd "$scratch" && cargo install --debug --locked --git "file://$repository" --root installed --target-dir "$CARGO_TARGET_DIR")
rm -rf "$repository"
try_out "$scratch/installed/bin/cellfarm"

# Cargo would verify each package by a build of its own, with other features each time. Checking the unpacked root
# package against the other unpacked ones covers them all at once.
cargo package --workspace --exclude cellfarm-python --allow-dirty --no-verify --target-dir "$scratch/target"
patches=()
for crate in "$scratch"/target/package/*.crate; do
    folder=$scratch/$(basename "$crate" .crate)
    tar --extract --touch --file "$crate" --directory "$scratch"
    name=${folder##*/}
    if [[ ${name%-*} == cellfarm ]]; then
        own=$folder
    else
        patches+=(--config "patch.crates-io.${name%-*}.path='$folder'")
    fi
done
cd "$own"
# A packaged crate lacks the workspace's profile, with which the dependencies were built.
CARGO_PROFILE_DEV_DEBUG=false cargo check --offline "${patches[@]}"
