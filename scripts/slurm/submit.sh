#!/usr/bin/env bash
# Runs a neurogeom command as a Slurm job array, with a dependent job that merges the shards.
#
#   submit.sh FOLDER SHARDS COMMAND INPUT [OPTIONS]
#   submit.sh run1 20 geometry recording/ --by context,value,action --nulls 2000
#
# FOLDER receives the shards, the logs and result.json. After a failure, run the same line again:
# only the shards that are missing or were rejected are submitted. SBATCH_PARTITION,
# SBATCH_TIMELIMIT and their like apply; CPUS sets the cores per task, and NEUROGEOM the
# program. Prints the merge job's id.
set -euo pipefail

if (($# < 4)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
    sed -n '2,10s/^# \?//p' "$0" >&2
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

# The last merge lists the shards that it could not use, as in "Rerun 2,5-7 of 20".
declare -A rejected
if [[ -e $folder/merge.log ]]; then
    for range in $(sed -n 's/.*Rerun \([0-9,-]*\) of .*/\1/p' "$folder/merge.log" | tr , ' '); do
        for ((number = ${range%-*}; number <= ${range#*-}; number++)); do
            rejected[$number]=1
        done
    done
fi

# A shard appears whole or not at all, so any other that exists is done.
is_wanted() { (($1 <= count)) && [[ ! -e $folder/shard-$1.json || -v rejected[$1] ]]; }
ranges=()
for ((number = 1; number <= count; number++)); do
    is_wanted "$number" || continue
    first=$number
    while is_wanted $((number + 1)); do number=$((number + 1)); done
    ranges+=("$first-$number")
done

submit() { sbatch --parsable --cpus-per-task="${CPUS:-1}" "$@" | cut -d';' -f1; }
# Slurm refuses a list of over 4,096 bytes, so many ranges go in several arrays.
most_ranges=250
arrays=
for ((start = 0; start < ${#ranges[@]}; start += most_ranges)); do
    indices=$(IFS=,; echo "${ranges[*]:start:most_ranges}")
    arrays+=:$(submit --job-name=neurogeom-shard --array="$indices" \
        --output="$folder/shard-%a.log" /dev/stdin "$folder" "$count" "$program" "$@" <<'TASK'
#!/usr/bin/env bash
exec "${@:3}" --shard "$SLURM_ARRAY_TASK_ID/$2" --out "$1/shard-$SLURM_ARRAY_TASK_ID.json" \
    --threads "$SLURM_CPUS_PER_TASK"
TASK
    )
done
# After a failed task the merge runs too, and its log names the shards to rerun.
submit --job-name=neurogeom-merge ${arrays:+"--dependency=afterany$arrays"} --output="$folder/merge.log" \
    /dev/stdin "$folder" "$program" <<'MERGE'
#!/usr/bin/env bash
"$2" merge "$1"/shard-*.json --json --threads "$SLURM_CPUS_PER_TASK" >"$1/result.partial" &&
    mv "$1/result.partial" "$1/result.json"
MERGE
