#!/usr/bin/env bash
# On a Slurm cluster of one node, completes a campaign through --slurm with a job cancelled on the way, and as a job array.
source "$(dirname "$0")/common.sh"

if [[ ${1:-} != --inside ]]; then
    need_packages slurmctld slurmd slurm-client munge iproute2 jq
    need_binary
    # In namespaces of its own, the cluster has only a loopback network and meets no other, and its processes end with
    # this check however that ends.
    CELLFARM_BINARY=$cellfarm TMPDIR=$scratch unshare --net --uts --pid --mount-proc --kill-child bash .ci/slurm.sh --inside
    exit
fi

clean_up() {
    (($1 == 0)) || tail -n 30 "$scratch"/*.log "$scratch"/*/slurm-logs/*
}

start_cluster() {
    hostname localhost
    ip link set lo up
    # Slurm resolves addresses only on a machine that has one besides 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    mungekey --create --keyfile "$scratch/munge.key"
    munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
        --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" &>"$scratch/munged.log" &
    wait_until "munge answers" munge --no-input --socket "$scratch/munge.socket"

    export SLURM_CONF=$scratch/slurm.conf
    sed "s|SCRATCH|$scratch|g" "$root/.ci/slurm.conf" >"$SLURM_CONF"
    mkdir "$scratch/state" "$scratch/spool"
    slurmctld -D &>"$scratch/slurmctld.log" &
    slurmd -D -N node &>"$scratch/slurmd.log" &
    wait_until "the node is idle" node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }
queue_is_empty() { [[ $(squeue --noheader && echo end) == end ]]; }
run_has_ended() { ! kill -0 "$run"; }

need_binary
start_cluster
write_campaign
cd "$scratch"
store="it's \"100%j\" #1 \$HOME"
"$cellfarm" run campaign.toml --store "$store" --format csv --slurm 2 -- --time=30 >table.csv 2>run.log &
run=$!
wait_until "two workers have joined" workers_are 'length == 2' --store "$store"
# With job 2 suspended, only the replacement of job 1 can get the campaign any further.
scontrol suspend 2
wait_until "a worker has results" workers_are 'any(.computed > 0)' --store "$store"
scancel 1
wait_until "job 3 has taken the place of job 1" grep joined "$store/slurm-logs/3.log"
scontrol resume 2
wait_until "the run has ended" run_has_ended
wait "$run" || fail "the run ended with code $?"
tail -n 1 run.log
wait_until "the queue is empty" queue_is_empty
states=$(squeue --noheader --states=all --sort=i --format=%T | xargs)
[[ $states == "CANCELLED CANCELLED CANCELLED" ]] || fail "the jobs ended as: $states"
same_as_local table.csv --store "$store"

echo 'drops = 20' >small.toml
if timeout 120 "$cellfarm" run small.toml --slurm 2 -- --partition=missing 2>refused.log; then
    fail "a run on a missing partition succeeded"
fi
grep 'giving up.*invalid partition specified: missing' refused.log

# The batch script of deploy/, for a coordinator that stays up.
"$cellfarm" serve --listen 0.0.0.0:7400 --store served 2>serve.log &
wait_until "the coordinator listens" grep listening serve.log
PATH=$(dirname "$cellfarm"):$PATH sbatch --array=1-2 --cpus-per-task=1 "$root/deploy/slurm/worker.sbatch" served/worker-access.toml
wait_until "the array's workers have joined" workers_are 'length == 2' --store served
timeout 120 "$cellfarm" submit small.toml --wait --store served

# The job arrays of deploy/. Slurm runs three shares, and the script for PBS runs the fourth with PBS's variables.
mkdir bin
ln -s "$cellfarm" bin/cellfarm
PATH=$scratch/bin:$PATH
scancel --name=cellfarm
for keys in 'drops = 203' $'drops = 2000\nprecision = 0.02'; do
    rm -rf shards merged local
    printf '%s\n[scenario]\naps = 30\nusers = 8\n[sweep]\nbits = { from = 1, to = 6 }\n' "$keys" >campaign.toml
    timeout 120 sbatch --wait --array=1-3 --cpus-per-task=1 "$root/deploy/slurm/shards.sbatch" campaign.toml 4
    "$cellfarm" merge shards/{3,1,2}-of-4 --store merged 2>merge.log
    grep 4/4 merge.log || fail "merge did not name the missing shard"
    PBS_O_WORKDIR=$scratch PBS_ARRAY_INDEX=4 NCPUS=1 CAMPAIGN=campaign.toml SHARDS=4 \
        sh "$root/deploy/pbs/shards.pbs" &>pbs.log
    "$cellfarm" merge shards/{4,2,4}-of-4 --store merged
    "$cellfarm" query campaign --store merged --format csv >table.csv
    same_as_local table.csv --store merged
done
