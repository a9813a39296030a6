//! Short programs whose types, written out, have billions of parts.

use lanewise_tests::output_of;

use super::{CRANELIFT, Source, assert_prints};

const DOUBLINGS: usize = 40;

fn doubled(innermost: &str) -> String {
    format!("{}{innermost}{}", "twice (".repeat(DOUBLINGS), ")".repeat(DOUBLINGS))
}

fn program(main: &str) -> Source {
    Source::new(&format!("twice :: a -> (a, a)\ntwice x = (x, x)\nmain = {main}\n"))
}

#[test]
fn a_chain_of_identities_runs() {
    assert_prints(&program(&format!("print ({}1)", "id ".repeat(DOUBLINGS))).path(), CRANELIFT, "1\n");
}

#[test]
fn a_huge_value_is_refused() {
    for main in [
        format!("print ({})", doubled("1")),
        format!("print ({0} == {0})", doubled("1")),
        format!("let huge = {} in print 1", doubled("()")),
    ] {
        let output = output_of(&mut program(&main).lanewise(&["explain"]));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && (said.contains("limit of") || said.contains("too large")), "{said}");
    }
}
