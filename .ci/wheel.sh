#!/usr/bin/env bash
# Installs the Python package from its wheel, from its folder and from git, uses each outside the checkout, and tests it.
source "$(dirname "$0")/common.sh"

# PyO3 is compiled again for an interpreter at another path, so each new environment takes the place of the last.
venv=$scratch/venv
pip=("$venv/bin/pip" --quiet --disable-pip-version-check)

new_environment() {
    python3 -m venv --clear "$venv"
}

# install REQUIREMENT...
install() {
    retry "${pip[@]}" install --no-compile --constraint "$root/.ci/requirements.txt" "$@"
}

try_out() {
    (
        cd "$(mktemp -d -p "$scratch")"
        "$venv/bin/python" -W error "$scratch/readme.py" >comparison.txt
        "$venv/bin/cellfarm" example quickstart >quickstart.toml
        "$venv/bin/cellfarm" run quickstart.toml >table.txt
        grep -q max-ee comparison.txt
        grep -q max-ee table.txt
    )
    echo "ok: installed from $1, it ran the README's Python lines and a campaign"
}

python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
need_crates
# shellcheck disable=SC2016 # The backticks are Markdown's.
sed -n '/^```python$/,/^```$/{/^```/!p}' README.md >"$scratch/readme.py"
grep -q 'import cellfarm' "$scratch/readme.py" || fail "README.md has no Python lines"

new_environment
"${pip[@]}" wheel --no-deps --wheel-dir "$scratch/wheels" ./python
install "$scratch"/wheels/cellfarm-*-abi3-*.whl
try_out "the wheel"
install mypy pytest
(
    cd "$scratch"
    export PYTHONPYCACHEPREFIX=$scratch/bytecode
    "$venv/bin/pytest" --quiet -p no:cacheprovider "$root/python"
    # Only a type checker imports pandas at the top of a module.
    echo 'cellfarm\.\w+\.pd' >allowed.txt
    "$venv/bin/stubtest" --mypy-config-file "$root/mypy.ini" --allowlist allowed.txt cellfarm
)

new_environment
install ./python
try_out "its folder"

# A repository of the tracked files as they stand, which works for a shallow or changed checkout too.
mkdir "$scratch/repository" "$scratch/hooks"
git ls-files -z | xargs -0 cp --parents --target-directory "$scratch/repository"
git -C "$scratch/repository" init --quiet
git -C "$scratch/repository" add --all
git -C "$scratch/repository" -c user.name=ci -c user.email=ci@localhost commit --quiet --message Snapshot
# Cargo goes by the files' times. The hook gives pip's clone those of the checkout, whose build it can then reuse.
cat >"$scratch/hooks/post-checkout" <<'HOOK'
#!/bin/sh
git ls-files -z | xargs -0 -I{} touch --reference "$CHECKOUT/{}" {}
HOOK
chmod +x "$scratch/hooks/post-checkout"
new_environment
CHECKOUT=$root GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=core.hooksPath GIT_CONFIG_VALUE_0=$scratch/hooks \
    install "git+file://$scratch/repository#subdirectory=python"
try_out "git"
