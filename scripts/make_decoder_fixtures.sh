#!/usr/bin/env bash
# Writes the kept decoder files of one format: make_decoder_fixtures.sh COMMAND FORMAT. Never rewrite a released one.
set -euo pipefail
kept=$(dirname "$0")/../neurogeom-cli/tests/fixtures/decoders
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
mkdir -p "$kept"
{
    echo side,y,n1,n2
    for trial in $(seq 0 39); do
        rate=$((trial % 2 * 5 + trial % 3))
        echo "$([[ $rate -lt 5 ]] && echo left || echo right),$((2 * rate)),$rate,$((trial * 7 % 5))"
    done
} >"$scratch/trials.csv"
fit=("$1" fit-decoder "$scratch/trials.csv" --units 'n*')
"${fit[@]}" --label side --out "$kept/classes-format-$2.safetensors"
"${fit[@]}" --label y --regress --out "$kept/quantity-format-$2.safetensors"
