#!/usr/bin/env bash
# Runs a neurogeom command as a Slurm job array, with a dependent job that merges the shards.
#
#   submit.sh FOLDER SHARDS COMMAND INPUT [OPTIONS]
#   submit.sh run1 20 geometry recording/ --by context,value,action --nulls 2000
#
# FOLDER receives the shards, the logs and result.json. After a failure, run the same line again:
# only the missing shards are submitted. SBATCH_PARTITION, SBATCH_TIMELIMIT and their like apply;
# CPUS sets the cores per task, and NEUROGEOM the program. Prints the merge job's id.
set -euo pipefail

if (($# < 4)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    sed -n '2,9s/^# \?//p' "$0" >&2
    exit 2
fi
folder=$1 count=$2
shift 2
mkdir -p "$folder"
program=$(command -v "${NEUROGEOM:-neurogeom}") || { echo "neurogeom is not on the PATH" >&2; exit 2; }

# Shards that are kept must belong to this command.
line=$(printf '%q ' "$count" "$@")
if [[ -e $folder/command && $(<"$folder/command") != "$line" ]]; then
    echo "$folder holds the shards of another command; choose a new folder" >&2
    exit 2
fi
echo "$line" >"$folder/command"

# A shard appears whole or not at all, so one that exists is done.
missing=()
for ((number = 1; number <= count; number++)); do
    [[ -e $folder/shard-$number.json ]] || missing+=("$number")
done

submit() { sbatch --parsable --cpus-per-task="${CPUS:-1}" "$@" | cut -d';' -f1; }
after=()
if ((${#missing[@]})); then
    array=$(submit --job-name=neurogeom-shard --array="$(IFS=,; echo "${missing[*]}")" \
        --output="$folder/shard-%a.log" /dev/stdin "$folder" "$count" "$program" "$@" <<'TASK'
#!/usr/bin/env bash
exec "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$2" --out "$1/shard-$SLURM_ARRAY_TASK_ID.json" \
    --threads "$SLURM_CPUS_PER_TASK"
TASK
    )
    # After a failed task the merge runs too, and its log names the shards to rerun.
    after=(--dependency="afterany:$array")
fi
submit --job-name=neurogeom-merge "${after[@]}" --output="$folder/merge.log" \
    /dev/stdin "$folder" "$program" <<'MERGE'
#!/usr/bin/env bash
"$2" merge "$1"/shard-*.json --json --threads "$SLURM_CPUS_PER_TASK" >"$1/result.partial" &&
    mv "$1/result.partial" "$1/result.json"
MERGE
