#!/usr/bin/env bash
# Completes a campaign on deploy/compose.yaml with three workers, one of them cut off and brought back.
source "$(dirname "$0")/common.sh"

project="cellfarm-ci"
export CELLFARM_IMAGE=$project CELLFARM_HOST=127.0.0.1 CELLFARM_BIND=127.0.0.1

compose() {
    local tool=(docker compose)
    docker compose version &>/dev/null || tool=(docker-compose)
    COMPOSE_HTTP_TIMEOUT=240 timeout 300 "${tool[@]}" --project-name "$project" \
        --file "$root/deploy/compose.yaml" --file "$root/.ci/compose.yaml" "$@"
}

take_down() { compose down --volumes --remove-orphans --timeout 5; }
submit_has_ended() { ! kill -0 "$submit"; }

need_packages jq
need_binary
wait_until "Docker's daemon answers" docker info
# The project's name is fixed, so that a run clears what a killed one left.
exec {lock}>"/run/lock/$project"
flock --timeout 900 "$lock"
take_down 2>/dev/null

clean_up() {
    (($1 == 0)) || { compose logs --tail 30; cat "$scratch/submit.log"; }
    [[ -z ${submit:-} ]] || submit_has_ended 2>/dev/null || kill "$submit"
    take_down
    docker image rm "$CELLFARM_IMAGE" >/dev/null
}

install -D "$cellfarm" "$scratch/context/cellfarm"
docker build --quiet --force-rm --file deploy/Dockerfile --tag "$CELLFARM_IMAGE" "$scratch/context"
CELLFARM_PORT=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
export CELLFARM_PORT
compose up --detach --scale worker=3
coordinator=$(compose ps --quiet coordinator)
mapfile -t workers < <(compose ps --quiet worker)

cd "$scratch"
access=(--access client-access.toml)
wait_until "the coordinator has keys" docker cp "$coordinator:/data/cellfarm-store/client-access.toml" .
wait_until "three workers have joined" workers_are 'length == 3' "${access[@]}"
seen=$(for folder in access data; do docker cp "${workers[0]}:/$folder" - | tar --list; done | xargs)
[[ $seen == "access/ access/worker-access.toml data/" ]] || fail "a worker sees more than its access file: $seen"

write_campaign
"$cellfarm" submit campaign.toml --wait --format csv "${access[@]}" >table.csv 2>submit.log {lock}>&- &
submit=$!
wait_until "all three have results" workers_are 'length == 3 and all(.computed > 0)' "${access[@]}"
# A worker's name starts with its host's, which is the start of its container's id.
is_victim=".name | startswith(\"${workers[0]:0:12}\")"
docker network disconnect "${project}_farm" "${workers[0]}"
wait_until "the one that is cut off is dropped" workers_are "length == 2 and all($is_victim | not)" "${access[@]}"
docker network connect "${project}_farm" "${workers[0]}"
wait_until "it has results again" workers_are "any(($is_victim) and .computed > 0)" "${access[@]}"
"$cellfarm" status "${access[@]}"
! submit_has_ended || fail "the campaign ended before the fault did"

docker update --cpu-quota -1 "${workers[@]}" >/dev/null
wait_until "the campaign has ended" submit_has_ended
wait "$submit" || fail "submit ended with code $?"
same_as_local table.csv "${access[@]}"
