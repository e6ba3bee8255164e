# shellcheck shell=bash
# Sourced by the other scripts: moves to the project's root, and offers functions that install what is missing.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
target=${CARGO_TARGET_DIR:-$PWD/target}
# shellcheck disable=SC2034  # for the scripts that source this one
program=$target/release/vlasov-idc

say() { printf '==> %s\n' "$*" >&2; }

# Installs those of the named Debian packages that are missing. Fails where it cannot.
install_packages() {
    command -v apt-get >/dev/null || return 1
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null || return 1
        as_root=(sudo)
    fi
    say "Installing system packages with apt-get: ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || say "Some package lists could not be updated"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        -o DPkg::Lock::Timeout=300 "${missing[@]}" >/dev/null
}

# Makes sure of a command, installing the packages named after it if need be.
need_command() {
    command -v "$1" >/dev/null || install_packages "${@:2}" || {
        say "Please install $1 (on Debian and Ubuntu: ${*:2})"
        exit 1
    }
}

# Rust, MPI, parallel HDF5, and libclang for their bindings.
need_build_tools() {
    command -v cargo >/dev/null || {
        say "Please install Rust 1.89 or later, with rustup"
        exit 1
    }
    # A site's own MPI and HDF5, as from modules, are used as they are.
    if [[ -n ${HDF5_DIR:-} ]] && command -v "${MPICC:-mpicc}" >/dev/null; then return; fi
    install_packages build-essential pkg-config libclang-dev openmpi-bin libopenmpi-dev libhdf5-openmpi-dev && return
    if command -v mpicc >/dev/null && { pkg-config --exists hdf5 || command -v h5pcc; } >/dev/null 2>&1; then return; fi
    cat >&2 <<'END'
vlasov-idc needs a C compiler, MPI, parallel HDF5, libclang and pkg-config:
  Debian, Ubuntu  apt-get install build-essential pkg-config libclang-dev openmpi-bin libopenmpi-dev libhdf5-openmpi-dev
  Fedora, RHEL    dnf install gcc pkgconf clang-devel openmpi-devel hdf5-openmpi-devel; module load mpi
  macOS           brew install pkgconf open-mpi hdf5-mpi
  a cluster       module load gcc openmpi hdf5-parallel llvm (the names vary), and set HDF5_DIR; see docs/cluster.md
END
    exit 1
}

build() {
    need_build_tools
    say "Building (a few minutes, the first time)"
    cargo build --release --locked
}

# Puts the Python packages of the tests and linters on the path.
need_python() {
    local environment=$target/python requirements=tests/python/requirements.txt
    if ! cmp -s "$requirements" "$environment/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv || true
        say "Installing Python packages into $environment"
        python3 -m venv --clear "$environment"
        "$environment/bin/pip" install --quiet --disable-pip-version-check --no-compile -r "$requirements"
        cp "$requirements" "$environment/"
    fi
    PATH=$environment/bin:$PATH
}

# Builds the Python module, which has no MPI, and installs it beside those packages.
need_module() {
    need_python
    say "Building the Python module"
    # It shares most of its dependencies with the program, and leaves that as it is.
    CARGO_TARGET_DIR=$target pip install --quiet --disable-pip-version-check --no-build-isolation \
        --no-deps --force-reinstall .
}

# A few steps of each kind of case, for slow or foreign builds.
# shellcheck disable=SC2034
SHORT_CASES=(
    "strong-landau grid.x.points=32 grid.v.points=64 time.dt=0.02 time.end=0.04"
    "recycling-sheath time.dt=0.05 time.end=0.1"
    "weibel grid.x.points=16 scheme.space.x=fourier time.dt=0.5 time.end=0.5"
    "kelvin-helmholtz grid.x.points=32 grid.y.points=32 scheme.time=strang time.dt=0.1 time.end=0.2"
)

# run_short DIR LINE COMMAND...: runs a bundled case, in whose line each word with = is an override.
run_short() {
    local words word options=()
    read -ra words <<<"$2"
    for word in "${words[@]:1}"; do options+=("${word/#*=*/--set=$word}"); done
    timeout -k 5 300 "${@:3}" run "configs/${words[0]}.toml" --output "$1" --overwrite --quiet "${options[@]}"
}
