//! Each typing rule accepts one program, and rejects one that differs from it in one place.

use super::compiled;

const DECLARATIONS: &str = "int block[4] four; int block[8] eight; int one, array[8]; int block[8] rows[2]; \
    typedef struct { int free; int scalar pinned; } Pair; int outside(int); Pair whole(int);";

/// `program` is accepted with the first choice in place of its `@`, and rejected with the second.
#[track_caller]
fn rule_of_file(program: &str, [accepted, rejected]: [&str; 2], message: &str) {
    let said = |choice| {
        let compilation = compiled(&format!("{DECLARATIONS}\n{}", program.replace('@', choice)));
        compilation.report().diagnostics.iter().map(|each| each.message.clone()).collect::<Vec<_>>()
    };
    assert_eq!(said(accepted), [""; 0], "with `{accepted}`");
    let errors = said(rejected);
    assert!(matches!(&errors[..], [only] if only.contains(message)), "with `{rejected}`: {errors:#?}");
}

#[track_caller]
fn rule(statements: &str, choices: [&str; 2], message: &str) {
    rule_of_file(&format!("void test(void) {{ {statements} }}"), choices, message);
}

#[test]
fn a_length_is_one_constant_power_of_two() {
    rule("int block[@] v;", ["256", "512"], "must be a power of two up to 256, not 512");
    rule("int block[@] v;", ["2", "3"], "must be a power of two up to 256, not 3");
    rule("int n = lengthof(four); @; int block[n] v;", ["one = n", "n++"], "must be an integer constant");
    rule("four = <1, 2, 3 @>;", [", 4", ""], "not 3");
    rule("int block[8] @ v;", ["varying", "uniform"], "two lengths");
    rule("typedef int block[4] Four; Four block[@] v;", ["4", "8"], "has the length 4 already");
    rule("@ block[4] *p;", ["int", "void"], "`void` cannot have a length");
    rule("struct { int bits @; } block[4] v;", ["", ": 3"], "cannot be laid out");
}

#[test]
fn operands_are_scalars_or_of_one_length() {
    for expression in ["four + @", "four < @", "four && @", "one ? four : @", "(array + four)[@]", "get(four, @)"] {
        rule(
            &format!("four = {expression};"),
            ["one", "eight"],
            "`eight` has length 8 (`eight` is declared on line 2)",
        );
    }
}

#[test]
fn assignment_broadcasts_and_never_narrows() {
    rule("four = @;", ["one", "eight"], "cannot assign: `eight` has length 8");
    rule("one += @;", ["get(four, 0)", "four"], "but `one` has length 1");
    rule("int block[4] v = @;", ["1", "eight"], "cannot initialize with this");
    rule("int v = (int @)four;", ["", "scalar"], "cannot cast this");
    rule("Pair v = {four, @};", ["one", "four"], "cannot initialize with this");
    rule("Pair scalar a = {0}; Pair block[4] b; @;", ["b = a", "a = b"], "cannot assign");
    rule("int block[2] v = @;", ["<1, 2>", "{1, 2}"], "each fills a whole vector");
}

#[test]
fn an_unbound_variable_takes_the_length_of_its_initializer_or_context() {
    rule("int v = @; v = four;", ["four", "0"], "`v` has length 1 (`v` takes it from its initializer");
    rule("if (@) { int v; v = four; }", ["four", "one"], "`v` takes it from the context");
    rule("if (four) { int @ v = 0; v = four; }", ["block", "scalar"], "`v` has length 1");
    rule("if (four) { struct { int block in; } scalar v; scalar v.in = @; }", ["four", "eight"], "`v.in` has length 4");
}

#[test]
fn a_context_admits_scalars_and_its_own_length() {
    let opened = "the context has length 4 (opened by the condition on line 3, `four` is declared on line 2)";
    for statement in [
        "if (four) @++;",
        "if (four) {} else @++;",
        "while (four) @++;",
        "for (; four; @++) {}",
        "switch (four) { case 1: @++; }",
        "if (four) if (@) {}",
        "if (four) return; @++;",
        "for (;;) { if (four) continue; @++; }",
    ] {
        rule(statement, ["one", "eight"], opened);
    }
    rule("if (four) { int block[@] v; }", ["4", "8"], opened);
    rule("if (four) { @ eight++; }", ["scalar", ""], opened);
    rule("if (four) { int v = [four, @]; }", ["0", "eight"], opened);
    rule("if (four) { bool block[4] m = @; }", ["current_mask", "eight"], opened);
}

#[test]
fn a_loop_that_lanes_leave_is_in_their_context_as_a_whole() {
    rule("for (;;) { eight++; if (four) @; }", ["continue", "break"], "the context has length 4");
    rule("do @++; while (four);", ["four", "eight"], "the context has length 4");
}

#[test]
fn jumps_in_a_context_are_structured() {
    rule("if (@) goto end; end:;", ["one", "four"], "`goto` cannot stand in a vector context");
    rule("switch (@) { case 0: do { case 1:; } while (one); }", ["one", "four"], "a `case` inside a loop");
    rule("while (one) { int v[one]; if (@) break; }", ["one", "four"], "cannot leave the scope");
    rule("while (one) { if (four) @; if (four) scalar break; }", ["break", "return"], "may have jumped further");
}

#[test]
fn pointers_keep_the_length_of_their_target() {
    rule("int block[8] *p = @;", ["rows", "array"], "cannot initialize with this");
    rule("int *scalar p = array + @;", ["one", "four"], "cannot initialize with this");
    rule("int v = rows[@];", ["eight", "four"], "the lengths do not match");
    rule("Pair pairs[4]; Pair v = pairs[@];", ["one", "four"], "the lengths do not match");
    rule("array[@] = four;", ["four", "one"], "cannot assign");
}

#[test]
fn what_names_a_lane_or_a_size_is_a_scalar() {
    rule("get(four, @);", ["3", "4"], "a vector of length 4 has no lane 4");
    rule("set(four, @, 0);", ["one", "four"], "a lane's number must be a scalar");
    rule("set(four, 0, @);", ["one", "four"], "cannot set a lane to this");
    rule("bitscan(four, @);", ["one", "four"], "a lane's number must be a scalar");
    rule("whole_reg_shr(four, @);", ["one", "four"], "a lane's number must be a scalar");
    rule("four = <1, 2, 3, @>;", ["one", "four"], "an element of a vector literal must be a scalar");
    rule("int v[@];", ["one", "four"], "an array's length must be a scalar");
}

#[test]
fn arguments_and_results_fit_their_explicit_lengths() {
    let call = "void test(void) { f(four); }";
    rule_of_file(&format!("static void f(int @ x) {{}} {call}"), ["", "scalar"], "`x` has length 1");
    rule_of_file(&format!("static int @ f(int x) {{ return x; }} {call}"), ["", "scalar"], "cannot return this");
    rule_of_file(
        "int scalar f(void) { if (four) @ return 1; scalar return 0; }",
        ["scalar", ""],
        "lanes return one by one",
    );
    rule_of_file(
        "static int f(void) { if (one) return four; return @; }",
        ["1", "eight"],
        "the result of `f` has length 4",
    );
    rule("@(four);", ["outside", "whole"], "called once for each lane");
}

#[test]
fn a_mismatch_is_traced_through_the_instantiations() {
    let program = "static int add(int a, int b) { return a + b; }
        static int pass(int x) { int copy = x; return add(copy, eight); }
        void test(void) { pass(@); }";
    let message = "the lengths do not match: `a` has length 4 (`a` takes it from the argument on line 4, `copy` takes \
        it from its initializer on line 4, `x` takes it from the argument on line 5, `four` is declared on line 2), \
        but `b` has length 8 (`b` takes it from the argument on line 4, `eight` is declared on line 2); \
        in `int add(int block[4] a, int block[8] b)`, called on line 4; in `int pass(int block[4] x)`, called on line 5";
    rule_of_file(program, ["eight", "four"], message);
}

#[test]
fn the_words_are_names_without_the_header() {
    let source = "int block, scalar, uniform, varying; int get(int set) { return block + scalar + set; }";
    let options = compiler_core::Options::new(compiler_core::Target::X86Sse4, compiler_core::Backend::Cranelift);
    assert_eq!(compiler_core::compile(source, &options).render_diagnostics(false), "");
    rule("int @ = 0;", ["get", "block"], "`block` is a keyword after `#include <lanewise.h>`");
    rule_of_file("#pragma omp declare simd uniform(@)\nint f(int n, int x) { return n * x; }", ["n", "m"], "`m`");
}
