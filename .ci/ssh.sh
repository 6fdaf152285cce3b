#!/usr/bin/env bash
# Completes a campaign through --ssh on two real SSH servers, with connections cut on the way, and leaves no worker.
source "$(dirname "$0")/common.sh"

if [[ ${1:-} != --inside ]]; then
    need_packages openssh-client openssh-server iproute2 jq procps
    need_binary
    # In namespaces of its own, the lab meets no other network, and its processes end with this check however that ends.
    CELLFARM_BINARY=$cellfarm TMPDIR=$scratch unshare --net --pid --mount-proc --kill-child bash .ci/ssh.sh --inside
    exit
fi

clean_up() {
    (($1 == 0)) || tail -n 30 "$scratch"/*.log
}

# start_host N: the host labN at 10.77.N.2, behind the link toN, with a cache folder of its own.
start_host() {
    local host=lab$1
    ip netns add "$host"
    ip link add "to$1" type veth peer name eth0 netns "$host"
    ip address add "10.77.$1.1/24" dev "to$1"
    ip link set "to$1" up
    ip -netns "$host" address add "10.77.$1.2/24" dev eth0
    ip -netns "$host" link set eth0 up
    ip -netns "$host" link set lo up
    ip netns exec "$host" /usr/sbin/sshd -D -e -f /dev/null -h "$scratch/host-key" -o "ListenAddress=10.77.$1.2" \
        -o "AuthorizedKeysFile=$scratch/user-key.pub" -o StrictModes=no -o PidFile=none -o PermitUserRC=no \
        -o "SetEnv=XDG_CACHE_HOME=$scratch/$host" &>"$scratch/$host.log" &
    printf 'Host %s\n    HostName 10.77.%s.2\n' "$host" "$1" >>"$scratch/ssh_config"
    wait_until "$host answers" ssh "$host" true
}

start_lab() {
    mount -t tmpfs tmpfs /run
    mkdir /run/sshd "$scratch/bin"
    ip link set lo up
    ssh-keygen -q -t ed25519 -N '' -f "$scratch/host-key"
    ssh-keygen -q -t ed25519 -N '' -f "$scratch/user-key"
    echo "* $(cat "$scratch/host-key.pub")" >"$scratch/known_hosts"
    # Nothing listens at the address of `dead`.
    cat >"$scratch/ssh_config" <<CONFIG
IdentityFile $scratch/user-key
IdentityAgent none
UserKnownHostsFile $scratch/known_hosts
UpdateHostKeys no
RequestTTY force
Host dead
    HostName 10.77.1.1
CONFIG
    # ssh looks for its configuration in the user's real home, whatever HOME says.
    printf '#!/bin/sh\nexec %s -F %s "$@"\n' "$(command -v ssh)" "$scratch/ssh_config" >"$scratch/bin/ssh"
    chmod +x "$scratch/bin/ssh"
    PATH=$scratch/bin:$PATH
    start_host 1
    start_host 2
}

# The id of the worker on labN.
worker_on() { pgrep --full "^$scratch/lab$1/cellfarm/cellfarm-[0-9a-f]* worker"; }
has_new_worker() { worker_on "$1" && [[ $(worker_on "$1") != "$2" ]]; }
has_ended() { ! kill -0 "$1"; }
nothing_is_left() { ! pgrep --full 'worker --tethered'; }
listeners() { ss "$@" --no-header --listening --tcp --numeric | awk '{ print $4 }'; }

need_binary
start_lab
write_campaign
cd "$scratch"

"$cellfarm" run campaign.toml --store farm --format csv --threads 0 --ssh lab1:1,dead,lab2:1 >table.csv 2>run.log &
run=$!
wait_until "both hosts have results" workers_are 'length == 2 and all(.computed > 0 and .threads == 1)' --store farm
open=$({ listeners && listeners --net lab1; } | grep -v '^127\.0\.0\.1:')
[[ $open == 10.77.1.2:22 ]] || fail "these listen beyond loopback: $open"
sed -n 's/^key = "\(.*\)"/\1/p' farm/worker-access.toml >key
! grep --silent --file key /proc/[0-9]*/{cmdline,environ} || fail "the key is in a command line or an environment"

# The server's end of the connection dies.
lost=$(worker_on 1)
server=$lost
until [[ $(ps -o comm= -p "$server") == sshd* ]]; do server=$(($(ps -o ppid= -p "$server"))); done
kill -KILL "$server"
wait_until "lab1 has a new worker" has_new_worker 1 "$lost"
wait_until "the run has ended" has_ended "$run"
wait "$run" || fail "the run ended with code $?"
nothing_is_left || fail "the run left those processes behind"
grep 'cannot start a worker on dead.*refused' run.log
cmp "$cellfarm" lab2/cellfarm/cellfarm-*
same_as_local table.csv --store farm

# A cable is pulled, so that neither end is told. Then the coordinator is killed.
echo 'drops = 1e9' >endless.toml
"$cellfarm" run endless.toml --store farm --threads 0 --ssh lab1:1,lab2:1 2>endless.log &
run=$!
wait_until "both hosts have results" workers_are 'length == 2 and all(.computed > 0)' --store farm
lost=$(worker_on 2)
ip link set to2 down
wait_until "the worker that is cut off has left" has_ended "$lost"
ip link set to2 up
wait_until "lab2 has a new worker" has_new_worker 2 "$lost"
wait_until "it has results" workers_are 'length == 2 and all(.computed > 0)' --store farm
kill -KILL "$run"
wait_until "no worker and no ssh is left" nothing_is_left
