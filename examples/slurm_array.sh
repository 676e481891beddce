#!/bin/bash
# Runs a batch as a Slurm job array. A task that meets its time limit saves its jobs, and queues itself again.
#
#   sbatch slurm_array.sh sweep.toml --out-dir results
#   treeplex batch sweep.toml --out-dir results --summarise    # once all have ended
#
#SBATCH --array=1-16
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=4:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append

# The size of the whole array. Slurm's own count would change when a few tasks are submitted again.
shards=${SHARDS:-16}

treeplex batch "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" &
solver=$!
out_of_time=false
trap 'out_of_time=true; kill -TERM $solver' USR1
# On scancel or preemption Slurm signals the solver too, and this script has only to outlast its saving.
trap 'kill -TERM $solver' TERM

# A signal ends a wait early.
while kill -0 $solver 2>/dev/null; do wait $solver; done
wait $solver
status=$?

if $out_of_time && [ $status = 130 ]; then
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit $status
