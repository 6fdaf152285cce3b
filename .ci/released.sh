#!/usr/bin/env bash
# A worker and a client of the first release finish a campaign with today's coordinator, and that worker gets no task
# that it cannot compute. CELLFARM_RELEASED may name a binary of that release, which is otherwise built.
source "$(dirname "$0")/common.sh"

release=2ce4684
started=()
clean_up() {
    ((${#started[@]} == 0)) || kill "${started[@]}" 2>/dev/null || true
    wait
    (($1 == 0)) || tail -n 30 "$scratch"/*.log
}

# It shares the target folder, so that dependencies are not built again. Its crates get a version and its binary a name
# of their own, or cargo would take them for today's. The member `today` is never built: it only makes cargo choose the
# versions and features of dependencies that today's build has.
build_release() {
    local source=$root/target/released-source
    git cat-file -e "$release" || fail "this clone lacks commit $release; run git fetch --unshallow"
    mkdir -p "$source/today/src"
    git archive "$release" | tar --extract --directory "$source"
    sed -i -e "s/^version = \"0.1.0\"/version = \"0.1.0+$release\"/" -e 's/^members = \[/&"today", /' \
        -e '/^\[\[bin\]\]/,/^path/s/"cellfarm"/"cellfarm-released"/' "$source/Cargo.toml"
    printf '[package]\nname = "today"\nedition = "2024"\n[dependencies]\ncellfarm.path = "../../.."\n' >"$source/today/Cargo.toml"
    touch "$source/today/src/lib.rs"
    cp Cargo.lock "$source"
    retry cargo fetch --quiet --manifest-path "$source/Cargo.toml"
    cargo build --offline --manifest-path "$source/Cargo.toml" --workspace --bin cellfarm-released
}

need_packages jq
need_binary
[[ -n ${CELLFARM_RELEASED:-} ]] || build_release
released=$(realpath "${CELLFARM_RELEASED:-$root/target/debug/cellfarm-released}")
cd "$scratch"
client=(--access farm/client-access.toml)

"$cellfarm" serve --listen 127.0.0.1:0 --store farm 2>serve.log &
started+=($!)
"$released" worker --access farm/worker-access.toml --threads 1 2>released.log &
old_worker=$!
started+=("$old_worker")
wait_until "the released worker has joined" workers_are 'length == 1' "${client[@]}"

printf -- '-90,-100,-110\n-105,-92,-99\n-120,-101,-95\n-97,-98,-104\n' >gains.csv
cat >campaign.toml <<'CAMPAIGN'
drops = 300
schemes = ["max-ee", "max-min", "equal-power"]
[sweep]
bits = [2, "best"]
[[variant]]
name = "drawn"
aps = 20
users = 5
[[variant]]
name = "measured"
gains = "gains.csv"
users = 2
CAMPAIGN
timeout 120 "$released" submit campaign.toml --wait --format csv "${client[@]}" >table.csv
"$released" export campaign --output released-drops.csv "${client[@]}"
"$released" verify campaign "${client[@]}"
"$released" run campaign.toml --store alone --format csv | cmp - table.csv
"$released" export campaign --store alone --output alone-drops.csv
cmp released-drops.csv alone-drops.csv
echo "ok: the released client gets the table and the drops that the release computes alone"

# One campaign for each way in which a task could kill that worker, or be misread by it.
printf 'x,y\n10,10\n200,40\n90,300\n' >aps.csv
printf 'drop,ap,user,gain_db\n' >stack.csv
printf '%s,-100\n' {0,1},{0,1},{0,1} >>stack.csv
printf 'drops = 20\n[scenario]\naps = 8\nusers = 3\nreceiver = "central-mmse"\n' >receiver.toml
printf 'drops = 20\nschemes = ["max-ee-sleep"]\n[scenario]\naps = 8\nusers = 3\n' >scheme.toml
printf 'drops = 20\n[scenario]\nusers = 3\nap_positions = "aps.csv"\n' >positions.toml
printf '[scenario]\ngains = "stack.csv"\n' >stack.toml
new=(receiver scheme positions stack)
is_told_why() { "$released" status "${client[@]}" 2>&1 | grep "\`$1\` .*feature"; }
for name in "${new[@]}"; do
    "$cellfarm" submit "$name.toml" "${client[@]}"
done
for name in "${new[@]}"; do
    wait_until "\`$name\` says what the worker lacks" is_told_why "$name"
    is_told_why "$name"
done
"$released" status --format json "${client[@]}" |
    jq --exit-status '[.campaigns[] | select(.name != "campaign") | .done] == [0, 0, 0, 0]' >/dev/null

"$cellfarm" worker --access farm/worker-access.toml --threads 1 2>worker.log &
started+=($!)
for name in "${new[@]}"; do
    timeout 120 "$cellfarm" submit "$name.toml" --wait "${client[@]}" >/dev/null
done
workers_are "map(select(.name | endswith(\":$old_worker\")) | .computed) == [3600]" "${client[@]}" >/dev/null ||
    fail "the released worker has gone, or has computed what it cannot"
echo "ok: the released worker is alive, and has computed only its own campaign"
