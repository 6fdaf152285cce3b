#!/bin/sh
# A campaign as a job array, for a site whose nodes cannot reach a coordinator. It needs cellfarm on the PATH:
#   sbatch --array=1-8 shards.sbatch splits.toml 8
# Job I computes share I of 8 into the store shards/I-of-8; a third argument names another folder than `shards`.
# Submit an index again to go on where its job stopped. When all have ended:
#   cellfarm merge shards/*
#SBATCH --job-name=cellfarm
#SBATCH --nodes=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --output=cellfarm-%A-%a.log

campaign=${1:?give the campaign file}
count=${2:?give the number of shards}
index=${SLURM_ARRAY_TASK_ID:?submit this with --array=1-$count}
exec cellfarm run "$campaign" --shard "$index/$count" --store="${3:-shards}/$index-of-$count"
