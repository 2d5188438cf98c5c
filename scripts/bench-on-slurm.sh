#!/usr/bin/env bash
# Runs a suite through a one-machine Slurm that lives only as long as this script.
#
#   scripts/bench-on-slurm.sh SUITE --out DIR [more flags of `maymust bench`]
#
# MAYMUST names the binary; without it, the release build is made and used.
set -euo pipefail
scripts=$(dirname "$(realpath "$0")")
# shellcheck source=scripts/binary.sh
source "$scripts/binary.sh"

cluster=$(mktemp --directory)
trap '"$scripts/slurm.sh" stop "$cluster"; rm -rf "$cluster"' EXIT
"$scripts/slurm.sh" start "$cluster" >/dev/null
SLURM_CONF=$cluster/slurm.conf "$MAYMUST" bench --slurm "$@"
