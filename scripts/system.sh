#!/bin/sh
# Installs what is missing of one need: `venv`, ngspice's `library`, or the `tools` of the tests.
set -eu

present() {
    case $1 in
        venv) "${PYTHON:-python3}" -c "import ensurepip, venv" 2>/dev/null ;;
        library) .venv/bin/python -c "from netgen.spice.locate import find_library as f; f()" 2>/dev/null ;;
        tools) for tool in ngspice gnucap chromium; do command -v $tool >/dev/null || return 1; done ;;
    esac
}

package() {
    case $1:$2 in
        venv:apt-get) "${PYTHON:-python3}" -c "import sys; print('python%d.%d-venv' % sys.version_info[:2])" ;;
        venv:*) echo python3 ;;
        library:apt-get | library:zypper) echo libngspice0 ;;
        library:dnf | library:brew) echo libngspice ;;
        tools:apt-get) echo ngspice gnucap gnucap-default-plugins0 chromium fonts-dejavu-core ;;
        *) echo ngspice gnucap chromium ;;
    esac
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "There is no sudo here. As root, install $wanted; then run make again." >&2
        exit 3
    fi
}

if [ "$1" = venv ] && ! "${PYTHON:-python3}" -c "import sys; sys.exit(sys.version_info < (3, 11))"; then
    echo "netgen needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12" >&2
    exit 2
fi
present "$1" && exit 0

for manager in apt-get dnf pacman zypper brew none; do
    command -v "$manager" >/dev/null && break
done
wanted=$(package "$1" "$manager")
echo "Installing $wanted"
case $manager in
    apt-get)
        # One unreachable source should not stop a package that another provides.
        as_root apt-get update -qq || true
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $wanted >/dev/null
        ;;
    dnf) as_root dnf install -y $wanted ;;
    pacman) as_root pacman -S --needed --noconfirm $wanted ;;
    zypper) as_root zypper --non-interactive install $wanted ;;
    brew) brew install $wanted ;;
esac
if ! present "$1"; then
    echo "$wanted is still missing. The README's Install section says how to get it." >&2
    exit 3
fi
