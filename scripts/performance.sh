#!/usr/bin/env bash
# Measures the figures of docs/performance.md again, or prints fuller tables.
#
#   scripts/performance.sh [--full] [TOPIC...]
#
# Runs benchmarks/performance/TOPIC.toml, by default for each topic of the page, and rewrites the lines of the page between
# <!-- TOPIC --> and <!-- /TOPIC -->. With --full it runs benchmarks/performance/full/TOPIC.toml, and prints the table.
# The results stay in target/performance/TOPIC. A topic may instead have an executable benchmarks/performance/TOPIC.py,
# which takes [--full] and the binary, and prints the table. The page says what these scripts need.
# MAYMUST names the binary; without it, the release build is made and used. MERC_PEER does the same for merc.
set -euo pipefail
root=$(dirname "$(realpath "$0")")/..
page=$root/docs/performance.md
peers=$root/benchmarks/performance
suites=$peers

fail() {
    echo "$0: $*" >&2
    exit 2
}

# Replaces what stands between the marks of topic $1 with the file $2.
rewrite() {
    {
        sed "/^<!-- $1 -->\$/q" "$page"
        printf '\n%s\n\n' "$(cat -s "$2")"
        sed -n "\\|^<!-- /$1 -->\$|,\$p" "$page"
    } >"$2.page"
    mv "$2.page" "$page"
}

full=()
if [[ ${1:-} == --full ]]; then
    full=(--full)
    suites=$peers/full
    shift
fi
topics=("$@")
if (($# == 0 && ${#full[@]} > 0)); then
    mapfile -t topics < <(basename -s .toml "$suites"/*.toml)
    for script in "$peers"/*.py; do
        if [[ -x $script ]]; then topics+=("$(basename "$script" .py)"); fi
    done
elif (($# == 0)); then
    mapfile -t topics < <(sed -n 's/^<!-- \([a-z-]*\) -->$/\1/p' "$page" | grep -vx machine)
fi
for topic in "${topics[@]}"; do
    [[ $topic != */* && (-x $peers/$topic.py || -f $suites/$topic.toml) ]] ||
        fail "there is no $suites/$topic.toml, and no executable $peers/$topic.py"
    marks=$(grep --fixed-strings --line-regexp -e "<!-- $topic -->" -e "<!-- /$topic -->" "$page" || true)
    [[ ${#full[@]} -gt 0 || $marks == "<!-- $topic -->"$'\n'"<!-- /$topic -->" ]] ||
        fail "docs/performance.md needs the line <!-- $topic --> and later the line <!-- /$topic -->, once each"
done

# shellcheck source=scripts/binary.sh
source "$root/scripts/binary.sh"
for topic in "${topics[@]}"; do
    out=$root/target/performance/$topic
    rm -rf "$out"
    mkdir -p "$out"
    if [[ $topic == merc ]]; then
        if [[ -z ${MERC_PEER:-} ]]; then
            cargo build --release --locked --manifest-path "$root/benchmarks/peers/merc/Cargo.toml" --target-dir "$root/target/merc"
            MERC_PEER=$root/target/merc/release/merc-peer
        fi
        "$peers/merc.py" "${full[@]}" "$MAYMUST" "$MERC_PEER" >"$out/report.md"
    elif [[ -x $peers/$topic.py ]]; then
        "$peers/$topic.py" "${full[@]}" "$MAYMUST" >"$out/report.md"
    else
        "$MAYMUST" bench "$suites/$topic.toml" --out "$out" >&2
        "$MAYMUST" report "$out" --time total --markdown >"$out/report.md"
    fi
    if ((${#full[@]} > 0)); then
        printf '## %s\n\n%s\n\n' "$topic" "$(cat "$out/report.md")"
        continue
    fi
    # The page names the machine once, and says itself that a peer need not meet every case.
    grep -Ev '^(Hardware|Versions): |^Warning: .*not every solver met' "$out/report.md" >"$out/table.md"
    rewrite "$topic" "$out/table.md"
    if grep '^Hardware: ' "$out/report.md" >"$out/machine.md"; then rewrite machine "$out/machine.md"; fi
done
