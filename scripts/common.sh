# What the scripts share. Sourced.

cache=${LANEWISE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/lanewise}

say() { echo "==> $*" >&2; }
fail() { echo "error: $*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

# A build script may not change the machine, and says so with LANEWISE_INSTALL=never.
may_install() { [ "${LANEWISE_INSTALL:-}" != never ]; }

# Runs a command as root where that needs no password, and otherwise stops and prints it.
as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        sudo -n true 2>/dev/null || fail "run this, then try again: sudo ${*@Q}"
        sudo -n "$@"
    fi
}

install_packages() {
    { may_install && have apt-get; } || fail "install these with your package manager, then try again: $*"
    say "Installing $*"
    as_root sh -c "apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq $*" >/dev/null
}

# A checksum of the names and contents of all files under the given paths.
checksum() {
    find "$@" -type f -print0 | LC_ALL=C sort -z | xargs -0 cksum | cksum
}

# when_changed STAMP 'INPUTS' COMMAND...: runs the command unless it has succeeded on these very inputs.
when_changed() {
    local stamp=$1 inputs sum
    read -ra inputs <<<"$2"
    sum="$(checksum "${inputs[@]}") ${*:3}"
    [ "$sum" != "$(cat "$stamp" 2>/dev/null)" ] || return 0
    rm -f "$stamp"
    "${@:3}"
    echo "$sum" >"$stamp"
}

install_npm_packages() {
    have npm || install_packages nodejs npm
    when_changed web/node_modules/.installed web/package-lock.json npm_clean_install
}

npm_clean_install() {
    say "Installing the playground's npm packages into web/node_modules"
    (cd web && npm ci --no-audit --no-fund --loglevel=error)
}

# Readies the browser for a script that takes the path of the `lanewise` binary.
prepare_browser() {
    [ -x "${1:-}" ] || fail "usage: $0 PATH/TO/lanewise"
    LANEWISE=$(realpath "$1")
    CHROMIUM=${CHROMIUM:-$(command -v chromium chromium-browser google-chrome | head -n 1 || true)}
    if [ -z "$CHROMIUM" ]; then
        install_packages chromium
        CHROMIUM=$(command -v chromium)
    fi
    export LANEWISE CHROMIUM
}
