#!/usr/bin/env bash
# The one script. Each job installs what it lacks and says so, or prints the command where it may not.
set -euo pipefail
cd "$(dirname "$0")"
. scripts/common.sh
. scripts/tools.sh

usage() {
    cat <<'END'
./x serve [FLAGS]     build everything, and serve the playground
./x test              check the format and the lints, and run all tests
./x test FILTER       run only the Rust tests whose names contain FILTER
./x test arm          build the worker for AArch64, and test it under qemu (slow)
./x test install      install by cargo and from the archive, and drive each in a browser (slow)
./x dist              write the release archive and the playground's static site into target/dist
./x bench [PART]      measure the examples, losses, techniques, haskell, vecimp, math, compile, scaling, the api or the web page; by default all
./x fuzz [FLAGS]      hold random kernels to gcc's results
./x bless             rewrite the tests' expected outputs, to be reviewed with `git diff`
END
}

built=${CARGO_TARGET_DIR:-target}

build_release() {
    scripts/build-web
    cargo build --release --locked --package lanewise
}

# The binary and the tests are built in one call, so that they share every dependency.
rust_tests() {
    need_test_tools
    cargo build --workspace --all-targets --locked
    cargo test --workspace --locked --no-fail-fast -- "$@"
}

job_serve() {
    need_clang
    build_release
    exec "$built/release/lanewise" serve "$@"
}

job_test() {
    if [ "${1:-}" = arm ]; then
        need_test_tools
        LANEWISE_ARM=$(scripts/build-arm) rust_tests --ignored arm_worker
    elif [ "${1:-}" = install ]; then
        scripts/test-install
    elif [ $# -gt 0 ]; then
        rust_tests "$@"
    else
        need_rust_component rustfmt fmt
        need_rust_component clippy clippy
        cargo fmt --all --check
        cargo clippy --workspace --all-targets --all-features --locked -- --deny warnings
        scripts/build-web
        rust_tests
        scripts/test-web "$built/debug/lanewise"
    fi
}

job_bench() {
    local parts=(examples losses techniques haskell vecimp math compile scaling api web) part
    [ $# = 0 ] || parts=("$@")
    for part in "${parts[@]}"; do
        [ -x "scripts/bench-$part" ] || fail "there is no benchmark '$part': choose examples, losses, techniques, haskell, vecimp, math, compile, scaling, api or web"
    done
    need_clang
    build_release
    for part in "${parts[@]}"; do
        "scripts/bench-$part" "$built/release/lanewise"
    done
}

job_dist() {
    build_release
    scripts/package "$built/release/lanewise" "$built/dist"
}

job_fuzz() {
    need_test_tools
    LANEWISE_PLAYGROUND=keep cargo build --release --locked
    exec "$built/release/fuzz" "$@"
}

job_bless() {
    LANEWISE_BLESS=1 UPDATE_EXPECT=1 rust_tests "$@"
}

case ${1:-} in
serve | test | dist | bench | fuzz | bless)
    have cargo || fail "Lanewise is built with Rust, which is not installed: see https://rustup.rs"
    need cc build-essential
    "job_$1" "${@:2}"
    ;;
help | -h | --help) usage ;;
*) usage >&2 && exit 2 ;;
esac
