#!/usr/bin/env bash
# Fuzzes the readers with libFuzzer, starting from the examples and test cases. Stable Rust suffices.
#
#   scripts/fuzz.sh [SECONDS_EACH [TARGET...]]
#
# An input that crashes a target, or takes over 10 s or 2 GiB, is kept in fuzz/artifacts/.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-300}
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <(basename -s .rs fuzz/fuzz_targets/*.rs)

# These are cargo-fuzz's flags for coverage. The readers have no unsafe code, so a sanitizer would only slow them down.
# Naming the host as the target keeps the flags away from build scripts.
host=$(rustc --print host-tuple)
flags=(--cfg fuzzing -Cpasses=sancov-module -Cdebug-assertions)
for flag in level=4 inline-8bit-counters pc-table trace-compares; do flags+=("-Cllvm-args=-sanitizer-coverage-$flag"); done
RUSTFLAGS="${flags[*]}" cargo build --release --manifest-path fuzz/Cargo.toml --target "$host" "${targets[@]/#/--bin=}"

seeds=$(mktemp -d)
trap 'rm -rf "$seeds"' EXIT
find examples tests/cases benchmarks/*.toml fuzz/seeds -type f -size -20k -exec cp {} "$seeds" \;
cat tests/cases/certificates/*.jsonl | split -l 1 -a 3 - "$seeds/certificate-"

status=0
for target in "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target" fuzz/artifacts
    "fuzz/target/$host/release/$target" "fuzz/corpus/$target" "$seeds" -artifact_prefix="fuzz/artifacts/$target-" \
        -max_total_time="$seconds" -max_len=4096 -timeout=10 -rss_limit_mb=2048 || status=1
done
exit "$status"
