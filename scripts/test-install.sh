#!/usr/bin/env bash
# Checks that the committed project installs in each way, by cargo, by pip and as a wheel, and works away from the checkout.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

need_build_tools
need_python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cargo package --workspace --locked --no-verify --allow-dirty --target-dir "$scratch"
for crate in "$scratch"/package/*.crate; do tar -xf "$crate" -C "$scratch"; done
kernels=("$scratch"/vlasov-idc-kernels-*/)
install=(cargo install --locked --target-dir "$target/install")
"${install[@]}" --root "$scratch/from-git" --git "file://$PWD" vlasov-idc
# The package of the kernels stands in for the one that a registry would give.
"${install[@]}" --root "$scratch/from-package" --path "$scratch"/vlasov-idc-[0-9]*/ \
    --config "patch.crates-io.vlasov-idc-kernels.path='${kernels[0]}'"

for origin in folder git; do
    python3 -m venv "$scratch/from-pip-$origin"
    [[ $origin == git ]] && source=git+file://$PWD || source=.
    CARGO_TARGET_DIR=$target/wheel "$scratch/from-pip-$origin/bin/pip" install --quiet --disable-pip-version-check "$source"
    (cd "$scratch" && "from-pip-$origin/bin/python" -c \
        'import vlasov_idc as vi; vi.Simulation(vi.Case.example("weak-landau")).run(until=1)')
done

# The wheel gets a path with no compiler on it, and may build nothing.
wheel=$(scripts/build-wheel.sh)
python3 -m venv "$scratch/from-wheel"
"$scratch/from-wheel/bin/pip" install --quiet --disable-pip-version-check --only-binary :all: "$wheel"
# shellcheck disable=SC2016  # The backticks are Markdown's fences.
sed -n '/^```python/,/^```$/{/^```/!p}' README.md >"$scratch/readme.py"
(cd "$scratch" && env -i PATH="$scratch/from-wheel/bin" python readme.py) | grep '^0\.259'

for root in "$scratch"/from-*; do
    cd "$root"
    bin/vlasov-idc example weak-landau >landau.toml
    bin/vlasov-idc run landau.toml --set time.end=1
    grep -q '"status": "finished"' runs/landau/summary.json
done
say "All five installations work"
