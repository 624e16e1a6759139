# Shell functions that install Debian packages, for ./Allwmake and .ci/run.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

# Installs those of the named packages that are missing, and says so first.
install_packages() {
    missing=
    for package in "$@"; do
        is_installed "$package" || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0

    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get to install$missing with." >&2
        echo "Source an openfoam.com release, have Python 3.11 or later on the PATH, and run this again." >&2
        exit 2
    fi
    if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
        echo "There is no sudo. Have an administrator run: apt-get install$missing" >&2
        exit 2
    fi
    echo "Installing Debian packages:$missing"
    as_root apt-get update -qq || echo "Some package lists could not be updated; going on with the others." >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends \
        -o DPkg::Lock::Timeout=300 -o Acquire::Retries=2 -o Dpkg::Use-Pty=0 $missing >/dev/null
}
