#!/bin/sh
# Stands in for sbatch, squeue or scancel, whichever it is called as, and keeps its state in the folder $MOCK.
# Job N has the files N.state, N.args, N.script and N.pid. A test steers it with these:
#   COMMAND.error   the command prints this and fails
#   sbatch.retry    sbatch says that it sleeps and tries again, as when the queue is full, and does so for ever
#   sbatch.words    sbatch answers in a sentence, as a wrapper does that drops --parsable
#   sbatch.hold     sbatch queues its job, but does not answer while this exists
#   sbatch.run      jobs are started, and otherwise stay pending
#   federation      rows of other clusters, which squeue adds if it is told --federation
cd "$MOCK" || exit
command=${0##*/}
echo "$*" >>"$command.calls"
if [ -e "$command.error" ]; then
    cat "$command.error" >&2
    exit 1
fi

case $command in
sbatch)
    while [ -e sbatch.retry ]; do
        echo 'sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying' >&2
        sleep 600
    done
    echo >>jobs
    id=$(($(wc -l <jobs)))
    printf '%s\n' "$@" >"$id.args"
    cat >"$id.script"
    echo 'PENDING|Priority' >"$id.state"
    if [ -e sbatch.run ]; then
        sh "$id.script" </dev/null >"$id.log" 2>&1 &
        echo $! >"$id.pid"
        echo 'RUNNING|None' >"$id.state"
    fi
    while [ -e sbatch.hold ]; do sleep 0.05; done
    [ ! -e sbatch.words ] || printf 'Submitted batch job '
    echo "$id"
    ;;
squeue)
    echo '9999|RUNNING|None'
    [ -z "${SQUEUE_PARTITION:-}" ] || exit 0
    for file in *.state; do echo "${file%.state}|$(cat "$file")"; done
    case $* in *--federation*) [ ! -e federation ] || cat federation ;; esac
    ;;
scancel)
    for id; do
        [ ! -e "$id.pid" ] || kill "$(cat "$id.pid")"
        echo 'CANCELLED|None' >"$id.state"
    done
    ;;
esac
