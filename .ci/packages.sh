# Shell functions that install Debian's or conda-forge's packages, for ./Allwmake and .ci/.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

# Prints those of the named Debian packages that are missing, each after a space.
missing_packages() {
    for package in "$@"; do
        is_installed "$package" || printf ' %s' "$package"
    done
}

# Installs those of the named Debian packages that are missing, and says so first. Fails if it cannot.
install_packages() {
    missing=$(missing_packages "$@")
    [ -n "$missing" ] || return 0

    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get to install$missing with." >&2
        return 2
    fi
    if ! as_root apt-get --version >/dev/null 2>&1; then
        echo "Without root or sudo, only an administrator can run: apt-get install$missing" >&2
        return 2
    fi
    echo "Installing Debian packages:$missing"
    as_root apt-get update -qq || echo "Some package lists could not be updated; going on with the others." >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
        -o DPkg::Lock::Timeout=300 -o Acquire::Retries=2 -o Dpkg::Use-Pty=0 $missing >/dev/null
}

has_conda_openfoam() {
    ls "$1"/conda-meta/openfoam-[0-9]*.json >/dev/null 2>&1
}

# Prints the program that makes conda environments. In a user's shell it is often a function, with a variable.
conda_tool() {
    for tool in micromamba ${MAMBA_EXE:+"$MAMBA_EXE"} mamba conda ${CONDA_EXE:+"$CONDA_EXE"}; do
        command -v "$tool" && return
    done
    return 1
}

# Makes the environment .conda, unless it is already as environment.yml asks.
make_conda_environment() {
    prefix=$(pwd -P)/.conda
    # An environment works only in the place where it was made.
    recipe="$(cksum <environment.yml) $prefix"
    [ "$(cat .conda/made-from 2>/dev/null)" != "$recipe" ] || return 0

    case $prefix in *[[:space:]\'\"\$:\;,#]*)
        echo "OpenFOAM cannot be installed in $prefix, whose path has a space or a special character." >&2
        echo "Move the checkout, or make the environment of environment.yml elsewhere and activate it." >&2
        exit 2
    esac
    tool=$(conda_tool) || {
        echo "Put micromamba, mamba or conda on the PATH, to get OpenFOAM from conda-forge without root." >&2
        echo "Or source an openfoam.com release, with Python 3.11 or later on the PATH. Then run this again." >&2
        exit 2
    }
    echo "Making the conda environment .conda from environment.yml (2.5 GB, once)"
    rm -rf .conda
    CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$tool" env create --quiet --prefix "$prefix" --file environment.yml || {
        echo "$tool could not make the environment of environment.yml; see above." >&2
        exit 2
    }
    echo "$recipe" >.conda/made-from
}
