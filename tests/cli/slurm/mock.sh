#!/bin/sh
# Stands in for sbatch, squeue or scancel, whichever it is called as, and keeps its state in the folder $MOCK.
# Job N has the files N.state, N.args, N.script and N.pid. A test steers it with these:
#   COMMAND.error   the command prints this and fails
#   sbatch.hold     sbatch queues its job, but does not answer while this exists
#   sbatch.run      jobs are started, and otherwise stay pending
cd "$MOCK" || exit
command=${0##*/}
echo "$*" >>"$command.calls"
if [ -e "$command.error" ]; then
    cat "$command.error" >&2
    exit 1
fi

case $command in
sbatch)
    id=$(($(wc -l <sbatch.calls)))
    printf '%s\n' "$@" >"$id.args"
    cat >"$id.script"
    echo 'PENDING|Priority' >"$id.state"
    if [ -e sbatch.run ]; then
        sh "$id.script" </dev/null >"$id.log" 2>&1 &
        echo $! >"$id.pid"
        echo 'RUNNING|None' >"$id.state"
    fi
    while [ -e sbatch.hold ]; do sleep 0.05; done
    echo "$id"
    ;;
squeue)
    echo '9999|RUNNING|None'
    [ -z "${SQUEUE_PARTITION:-}" ] || exit 0
    for file in *.state; do echo "${file%.state}|$(cat "$file")"; done
    ;;
scancel)
    for id; do
        [ ! -e "$id.pid" ] || kill "$(cat "$id.pid")"
        echo 'CANCELLED|None' >"$id.state"
    done
    ;;
esac
