# Installs the tools that Lanewise and its tests use. Sourced, after common.sh.

# need COMMAND PACKAGE...
need() {
    have "$1" || install_packages "${@:2}"
}

# need_rust_component COMPONENT SUBCOMMAND
need_rust_component() {
    cargo "$2" --version >/dev/null 2>&1 && return
    have rustup || fail "install Rust's $1, then try again"
    say "Installing $1"
    rustup component add "$1"
}

# need_llvm_tool COMMAND PACKAGE: version 15 or newer. The package is taken at the newest version that there is.
need_llvm_tool() {
    local version
    for version in $(seq 40 -1 15); do
        ! have "$1-$version" || return 0
    done
    version=$("$1" --version 2>/dev/null | grep -oE 'version [0-9]+' | head -n 1 || true)
    [ "${version#version }" -ge 15 ] 2>/dev/null && return
    have apt-get || fail "install $2 15 or newer with your package manager, then try again"
    [ "$(id -u)" != 0 ] || apt-get update -qq
    version=$(apt-cache search --names-only "^$2-[0-9]+\$" | cut -d' ' -f1 | sort -V | tail -n 1)
    install_packages "${version:-$2}"
}

# Lanewise works without clang, on Cranelift alone, so a machine that may not install it is only told how.
need_clang() {
    (need_llvm_tool clang clang) || say "Going on without clang: code will be 128 bits wide"
}

need_ghc() {
    { ghc-pkg latest vector && ghc-pkg latest repa; } >/dev/null 2>&1 ||
        install_packages ghc libghc-vector-dev libghc-repa-dev
}

need_test_tools() {
    need_ghc
    need_llvm_tool clang clang
    need_llvm_tool llvm-mca llvm
    need gcc gcc
    need node nodejs
    need curl curl
    need jq jq
    need make make
    need cmake cmake
    need sqlite3 sqlite3
    compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || need initdb postgresql
    if [ "$(uname -m)" != aarch64 ]; then
        need qemu-aarch64 qemu-user
        need aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu libc6-dev-arm64-cross
    fi
}
