# shellcheck shell=bash
# Sourced by the other scripts: unless MAYMUST names a binary, builds the release one and names that.
if [[ -z ${MAYMUST:-} ]]; then
    MAYMUST=$(cargo build --release --bin maymust --manifest-path "$(dirname "${BASH_SOURCE[0]}")/../Cargo.toml" \
        --message-format=json-render-diagnostics | sed -n 's/.*"executable":"\([^"]*maymust\)".*/\1/p')
fi
