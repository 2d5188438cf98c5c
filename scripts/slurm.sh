#!/usr/bin/env bash
# A real one-machine Slurm on loopback, with its configuration, key, state and logs in one folder.
#
#   scripts/slurm.sh start FOLDER    then: export SLURM_CONF=FOLDER/slurm.conf
#   scripts/slurm.sh stop FOLDER
#
# It runs as the calling user, and leaves any other Slurm or MUNGE on the machine alone.
set -euo pipefail
PATH=$PATH:/usr/sbin

fail() {
    echo "$0: $*" >&2
    exit 2
}

# The first port from $1 on at which nothing listens, by the kernel's table.
free_port() {
    local port=$1
    while grep --quiet --no-messages ":$(printf %04X "$port") [0:]* 0A " /proc/net/tcp /proc/net/tcp6; do
        port=$((port + 1))
    done
    echo "$port"
}

write_configuration() {
    local host user port
    host=$(uname -n)
    host=${host%%.*}
    user=$(id -un)
    port=$(free_port $((20000 + RANDOM % 10000)))
    cat >"$SLURM_CONF" <<END
ClusterName=maymust
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$(free_port $((port + 1)))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
NodeName=local NodeHostname=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(awk '/^MemTotal/ { print int($2 / 1024) }' /proc/meminfo)
PartitionName=local Nodes=local Default=YES MaxTime=INFINITE State=UP
END
}

# Tells a process from a later one with the same id. Prints nothing for one that has ended.
birth() {
    sed 's/.*) //' "/proc/$1/stat" 2>/dev/null | awk '$1 != "Z" { print $20 }' || true
}

launch() {
    "$@" </dev/null >>"$folder/$1.out" 2>&1 &
    echo "$! $(birth $!)" >"$folder/$1.started"
}

# Prints the id of a daemon that `launch` started, if it still runs.
running() {
    local pid born
    [[ -f $folder/$1.started ]] && read -r pid born <"$folder/$1.started" &&
        [[ -n $born && $(birth "$pid") == "$born" ]] && echo "$pid"
}

# Tries a command for up to $1 seconds.
await() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.1
    done
}

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
has_ended() { ! running "$1" >/dev/null; }

give_up() {
    tail --lines=20 "$folder"/*.out >&2
    stop
    fail "$1"
}

start() {
    local program
    for program in munged slurmctld slurmd sinfo; do
        command -v "$program" >/dev/null || fail "$program is not installed; scripts/install-packages.sh installs it"
        has_ended "$program" || fail "Slurm already runs in $folder"
    done
    [[ $folder != *[[:space:]#,]* ]] || fail "Slurm cannot use a folder with a space, # or comma in its path"
    mkdir -p "$folder/state" "$folder/spool"
    (umask 077 && head --bytes=128 /dev/urandom >"$folder/munge.key")
    write_configuration
    # --force: munged otherwise insists on the owners and modes of a system-wide installation.
    launch munged --foreground --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
        --pid-file="$folder/munged.pid" --seed-file="$folder/munge.seed"
    await 20 test -S "$folder/munge.socket" || give_up "munged did not start"
    launch slurmctld -D -c
    launch slurmd -D -N local
    await 60 node_is_idle || give_up "the node did not come up"
    echo "export SLURM_CONF=$SLURM_CONF"
}

stop() {
    local daemon pid
    if ! has_ended slurmctld; then
        scancel --partition=local || true
        await 30 queue_is_empty || true
    fi
    for daemon in slurmd slurmctld munged; do
        if pid=$(running "$daemon"); then
            kill "$pid"
            await 20 has_ended "$daemon" || kill -KILL "$pid"
        fi
        rm -f "$folder/$daemon.started"
    done
}

[[ $# == 2 && $1 =~ ^(start|stop)$ ]] || fail "usage: $0 start|stop FOLDER"
folder=$(realpath --canonicalize-missing -- "$2")
export SLURM_CONF=$folder/slurm.conf
"$1"
