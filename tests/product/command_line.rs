//! Arguments, exit statuses and messages.

use lanewise_tests::{lanewise, output_of};

#[test]
fn a_wrong_call_exits_with_2_and_names_the_choices() {
    let output = output_of(lanewise().args(["compile", "examples/mandelbrot.c", "--target", "z80"]));
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("aarch64-neon"));
}
