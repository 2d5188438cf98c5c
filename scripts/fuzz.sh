#!/usr/bin/env bash
# Fuzzes the readers, starting from the examples and test cases. Needs nightly Rust and cargo-fuzz.
#
#   scripts/fuzz.sh [SECONDS_EACH [TARGET...]]
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-60}
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <(cargo +nightly fuzz list)

seeds=$(mktemp -d)
trap 'rm -rf "$seeds"' EXIT
find examples tests/cases benchmarks/*.toml fuzz/seeds -type f -size -20k -exec cp {} "$seeds" \;
split --lines=1 tests/cases/certificates/version-1.jsonl "$seeds/certificate-"

status=0
for target in "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target"
    # The readers have no unsafe code, so a sanitizer would only slow them down.
    cargo +nightly fuzz run --sanitizer none --codegen-units 16 "$target" "fuzz/corpus/$target" "$seeds" -- \
        -max_total_time="$seconds" -max_len=4096 -timeout=10 || status=1
done
exit "$status"
