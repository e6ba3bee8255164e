#!/usr/bin/env bash
# Coverage-guided fuzzing of the case and formula parsers, for SECONDS each (default 600), seeded from configs/.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_build_tools
cargo fuzz --version >/dev/null 2>&1 || cargo install --locked cargo-fuzz
mkdir -p fuzz/corpus/{case,formula}
for file in configs/*.toml; do
    name=$(basename "$file")
    { cat "$file" && printf '#set\ntime.dt=1d-3\noutput.meshes=["phi"]\n'; } >"fuzz/corpus/case/$name"
    sed -nE 's/^(f|rho|omega) = "(.*)"/\2/p' "$file" >"fuzz/corpus/formula/$name"
done
for parser in case formula; do
    # Without a sanitiser it builds on stable Rust; the parsers have no unsafe code.
    cargo fuzz run --sanitizer none --codegen-units 16 "$parser" -- -max_total_time="${1:-600}" -timeout=20
done
