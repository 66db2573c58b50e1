#!/bin/sh
# Runs a command beside a one-node Slurm cluster that keeps its files in the current folder.
# Start it as root under `unshare --net --uts --mount --pid --fork --mount-proc --kill-child`,
# so that the cluster sees no network but loopback and ends with the command.
set -eu
here=$PWD
hostname localhost
ip link set lo up
# Slurm's name lookups ignore 127.0.0.1 unless the host has a second address.
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$here/munge.key"
munged --force --key-file "$here/munge.key" --socket "$here/munge" --pid-file "$here/munge.pid" \
    --log-file "$here/munge.log" --seed-file "$here/munge.seed"

mkdir state spool
echo "CgroupPlugin=cgroup/v1" > cgroup.conf
cat > slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$here/munge
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool
SlurmctldPidFile=$here/slurmctld.pid
SlurmdPidFile=$here/slurmd.pid
SlurmctldLogFile=$here/slurmctld.log
SlurmdLogFile=$here/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES State=UP
END
export SLURM_CONF="$here/slurm.conf"
slurmctld
slurmd -N localhost
"$@"
