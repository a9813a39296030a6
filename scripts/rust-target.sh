# Builds Rust for a target other than the host: with rustup's standard library, or else with one built from Debian's
# source of it. Sourced, after common.sh.

debian_rust=$cache/debian-rust

has_standard_library() {
    [ -d "$(rustc --print sysroot)/lib/rustlib/$1/lib" ]
}

# ensure_target TRIPLE
ensure_target() {
    if has_standard_library "$1" || [ -d "$debian_rust" ]; then return; fi
    may_install || fail "Rust has no $1 target"
    add_target_by_rustup "$1" || unpack_debian_rust "$1"
}

add_target_by_rustup() {
    have rustup || return 1
    say "Installing Rust's $1 target"
    rustup target add "$1"
}

dependency_of() {
    apt-cache depends "$1" 2>/dev/null | awk -v prefix="$2" '$1 == "Depends:" && index($2, prefix) == 1 { print $2 }'
}

# The source comes with a compiler to match. Unpacking them in the cache leaves the system's Rust alone.
unpack_debian_rust() {
    local advice="Rust has no $1 target. Run this, then try again: rustup target add $1" library llvm work package
    have apt-get || fail "$advice"
    apt-cache show rustc-web >/dev/null 2>&1 || as_root apt-get update -qq
    library=$(dependency_of libstd-rust-web-dev libstd-rust-web- || true)
    [ -n "$library" ] || fail "$advice"
    llvm=$(dependency_of "$library" libllvm)
    [ -z "$llvm" ] || dpkg -s "$llvm" >/dev/null 2>&1 || install_packages "$llvm"

    say "rustup could not add $1, so unpacking Debian's Rust into $debian_rust to build it from source"
    mkdir -p "$cache"
    work=$(mktemp -d "$cache/unpacking.XXXXXX")
    (cd "$work" &&
        apt-get download -qq -o APT::Sandbox::User="$(id -un)" rust-web-src rustc-web libstd-rust-web-dev "$library")
    for package in "$work"/*.deb; do
        dpkg-deb -x "$package" "$work/root"
    done
    mv "$work/root" "$debian_rust"
    rm -r "$work"
}

# cargo_for TRIPLE SUBCOMMAND ARGUMENTS...: a caller whose target needs a cross linker exports it.
cargo_for() {
    local arguments=("$2" --target "$1" "${@:3}") crates=std,panic_abort,panic_unwind
    if has_standard_library "$1"; then
        cargo "${arguments[@]}"
        return
    fi
    [[ $1 != wasm32-* ]] || crates=std,panic_abort
    LD_LIBRARY_PATH=$debian_rust/usr/lib/$(uname -m)-linux-gnu:$debian_rust/usr/lib \
        RUSTC=$debian_rust/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(dirname "$(rustc --print target-libdir)")/bin/rust-lld \
        cargo -Zbuild-std=$crates "${arguments[@]}"
}
