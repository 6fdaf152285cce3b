# shellcheck shell=bash
# What the checks share. Sourcing it enters the checkout, and makes a folder $scratch that goes when the check ends.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
export CARGO_TARGET_DIR=$root/target CARGO_INCREMENTAL=0
unset CELLFARM_STORE CELLFARM_SIMD

scratch=$(mktemp -d -t cellfarm-ci-XXXXXXXX)
# A check that starts something defines its own `clean_up`, which is given the exit code.
clean_up() { :; }
trap 'clean_up $? || true; rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

fail() {
    echo "error: $*" >&2
    exit 1
}

# For commands that download.
retry() {
    "$@" || { sleep 10 && "$@"; } || { sleep 30 && "$@"; }
}

# wait_until WHAT COMMAND...
wait_until() {
    local what=$1 deadline=$((SECONDS + 180))
    shift
    until "$@" >/dev/null 2>&1; do
        ((SECONDS < deadline)) || fail "gave up waiting until $what"
        sleep 0.5
    done
    echo "ok: $what"
}

# Installs those of the Debian packages that are missing.
need_packages() {
    local package missing=() apt=(apt-get -qq -o DPkg::Lock::Timeout=300)
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    retry "${apt[@]}" update
    DEBIAN_FRONTEND=noninteractive retry "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Puts a virtual environment with the packages of requirements.txt first on the PATH.
need_python() {
    local venv=$root/target/venv
    if ! cmp -s "$root/.ci/requirements.txt" "$venv/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
        python3 -m venv --clear "$venv"
        retry "$venv/bin/pip" install -q --disable-pip-version-check --no-compile -r "$root/.ci/requirements.txt"
        cp "$root/.ci/requirements.txt" "$venv"
    fi
    PATH=$venv/bin:$PATH
}

need_crates() {
    retry cargo fetch --locked --quiet
}

# Sets $cellfarm to the static release binary, or to $CELLFARM_BINARY if that names another to check.
need_binary() {
    if [[ -z ${CELLFARM_BINARY:-} ]]; then
        need_crates
        bash "$root/deploy/build-static.sh"
    fi
    # shellcheck disable=SC2034 # The checks read it.
    cellfarm=$(realpath "${CELLFARM_BINARY:-$root/target/static/cellfarm}")
}

# Writes $scratch/campaign.toml, which takes some tens of seconds on one core.
write_campaign() {
    printf 'drops = 8000\n[scenario]\naps = 200\nusers = 40\n[sweep]\nbits = [1, 2, 3, 4]\n' >"$scratch/campaign.toml"
}

# workers_are JQ_CONDITION LOCATION...: whether it holds for the list of connected workers.
workers_are() {
    local condition=$1
    shift
    timeout 20 "$cellfarm" status --format json "$@" | jq --exit-status ".workers | $condition"
}

# same_as_local TABLE LOCATION...: the table and every drop must have the bytes of a run on this machine alone.
same_as_local() {
    local table=$1
    shift
    "$cellfarm" export campaign --output "$scratch/drops.csv" "$@"
    "$cellfarm" run "$scratch/campaign.toml" --store "$scratch/local" --format csv >"$scratch/local-table.csv"
    "$cellfarm" export campaign --output "$scratch/local-drops.csv" --store "$scratch/local"
    cmp "$table" "$scratch/local-table.csv"
    cmp "$scratch/drops.csv" "$scratch/local-drops.csv"
    echo "ok: the table and all $(($(wc -l <"$scratch/drops.csv") - 1)) results have the bytes of a local run"
}
