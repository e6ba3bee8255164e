#!/usr/bin/env bash
# Checks that the committed project installs, from its git URL and from its package, and works away from the checkout.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_build_tools
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --locked --no-verify --allow-dirty --target-dir "$scratch"
tar -xf "$scratch"/package/*.crate -C "$scratch"
install=(cargo install --locked --target-dir "$target/install")
"${install[@]}" --root "$scratch/from-git" --git "file://$PWD" vlasov-idc
"${install[@]}" --root "$scratch/from-package" --path "$scratch"/vlasov-idc-*/

for root in "$scratch"/from-*; do
    cd "$root"
    bin/vlasov-idc example weak-landau >landau.toml
    bin/vlasov-idc run landau.toml --set time.end=1
    grep -q '"status": "finished"' runs/landau/summary.json
done
say "Both installed programs work"
