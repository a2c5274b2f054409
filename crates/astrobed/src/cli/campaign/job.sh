#!/bin/sh
# job.sh ASTROBED RUNS TASKS: in a job array, one shard of the campaign in this folder. Otherwise, their merge.
set -eu
if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
  exec "$1" campaign scenario.yaml --runs "$2" --shard "$SLURM_ARRAY_TASK_ID/$3" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --out "tasks-$3/$SLURM_ARRAY_TASK_ID"
fi
exec "$1" merge "tasks-$3"/* --out .
