#!/bin/sh
# Stands in for ssh. Each host is a folder of $MOCK, which is its home, and any other host refuses the connection.
# It keeps its arguments in HOST.calls. There is no tunnel: the worker is told to dial the near end itself.
all=$*
while [ "$1" != -- ]; do
    [ "$1" != -R ] || near_end=${2#*:*:}
    shift
done
host=$2
echo "$all" >>"$MOCK/$host.calls"
if ! cd "$MOCK/$host" 2>/dev/null; then
    echo "ssh: connect to host $host port 22: Connection refused" >&2
    exit 255
fi
printf 'Welcome to %s' "$host"
command=$(echo "$3" | sed "s/--tethered/& --coordinator $near_end/")
unset XDG_CACHE_HOME
HOME=$PWD PATH=$PWD/bin:/usr/bin:/bin exec sh -c "$command"
