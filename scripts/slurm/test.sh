#!/usr/bin/env bash
# Tests submit.sh on a one-node Slurm that this script starts and stops, on loopback. One task is
# killed and rerun. It needs root, Debian's slurm-wlm and munge, and the release-built command.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
export NEUROGEOM=${NEUROGEOM:-$root/target/release/neurogeom}
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
export SLURM_CONF=$work/slurm.conf

daemons=()
finish() {
    local status=$?
    ((status == 0)) || tail -n 5 ./*.log run/*.log >&2 || true
    scancel --user=root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap finish EXIT
await() {
    for _ in {1..1200}; do
        if "$@"; then return; fi
        sleep 0.1
    done
    echo "timed out waiting for: $*" >&2
    return 1
}
port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }

mkdir state spool
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$(port)
SlurmdPort=$(port)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
CONF
# Slurm binds to the address of the host's name, so each daemon gets a namespace named localhost.
on_loopback() { exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"; }
mungekey --create --keyfile="$work/munge.key"
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await test -S munge.socket
on_loopback slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
on_loopback slurmd -D -N localhost >slurmd.log 2>&1 &
daemons+=($!)

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
task_2() { squeue --noheader --array --states=RUNNING --format='%K %i' | awk '$1 == 2 { print $2 }'; }
task_2_runs() { [[ -e run/shard-2.log && -n $(task_2) ]]; }
await node_is_idle

command=(geometry "$root/examples/data/reversal" --window 0.2,0.6 --by context,value,action --nulls 200)
"$root/scripts/slurm/submit.sh" run 4 "${command[@]}" >/dev/null
await task_2_runs
scancel --batch --signal=KILL "$(task_2)"
await queue_is_empty
grep 'Rerun 2 of 4' run/merge.log
[[ ! -e run/result.json && ! -e run/shard-2.json ]]

kept=$(stat --format=%y run/shard-[134].json)
"$root/scripts/slurm/submit.sh" run 4 "${command[@]}" >/dev/null
await queue_is_empty
[[ $(stat --format=%y run/shard-[134].json) == "$kept" ]]
"$NEUROGEOM" "${command[@]}" --json | cmp - run/result.json
echo "The killed task was rerun alone, and the merged result equals the single run's, byte for byte."
