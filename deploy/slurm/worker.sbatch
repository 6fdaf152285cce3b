#!/bin/sh
# Workers for a coordinator that stays up. It needs cellfarm on the PATH, and the access file on a shared disk:
#   sbatch --array=1-8 worker.sbatch cellfarm-store/worker-access.toml
#SBATCH --job-name=cellfarm
#SBATCH --nodes=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --output=cellfarm-%j.log

exec cellfarm worker --access "${1:?give the path of worker-access.toml}" --idle-exit 300
