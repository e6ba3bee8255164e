#!/usr/bin/env bash
# Tries random cases that mix all features, and others that have exact answers, and prints those that fail.
# Usage: scripts/test-mixed-cases.sh [seeds, such as 0..500]
set -euo pipefail
cd "$(dirname "$0")/.."

VLASOV_IDC_SEEDS="${1:-0..500}" cargo test --release --locked --test program -- mixed:: exact::
