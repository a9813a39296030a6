use super::{InactiveLanes, Interpreter};
use crate::{Backend, Program, Target};

fn program(text: &str, target: Target) -> Program {
    let mut sources = crate::source::Sources::default();
    sources.add("test.lw", text);
    let module = crate::ir::parse(text, target).unwrap_or_else(|error| panic!("{}", error.message));
    Program {
        module,
        backend: Backend::Cranelift,
        sources: sources.into(),
        regions: Default::default(),
        extensions: Default::default(),
    }
}

/// Launches `@region` in four lanes, of which lane `i` has `i`, and prints what they return.
fn with_launch(region: &str) -> Program {
    let driver = r#"
        constant @format size 12 = "%d %d %d %d"
        import func @printf(ptr, ...) -> i32
        func @main() {
        entry:
          %all = launch @region(true, 0)
          %a = extract i32 %all, 0
          %b = extract i32 %all, 1
          %c = extract i32 %all, 2
          %d = extract i32 %all, 3
          call (ptr, ..., i32, i32, i32, i32) -> i32 @printf(@format, %a, %b, %c, %d)
          return
        }"#;
    program(
        &format!("func @region(%i: i32) -> i32 lanes 4 full (stride 1) {{{region}\n}}{}", "\n".to_owned() + driver),
        Target::X86Avx2,
    )
}

fn output(program: &Program, reading: InactiveLanes) -> String {
    let mut interpreter = Interpreter::new(program).unwrap().with_inactive_lanes(reading);
    match interpreter.call("main", &[]) {
        Ok(_) => String::from_utf8_lossy(interpreter.output()).into_owned(),
        Err(error) => error.message,
    }
}

const DIVERGENT_LOOP: &str = "
    entry: jump loop
    loop:
      %k = phi i32 [entry: 0, loop: %next]
      %next = add i32 %k, 1
      %again = slt i32 %k, %i
      branch %again, loop, done
    done:
      %last = add i32 %next, 0
      return %last";

#[test]
fn only_the_freezing_reading_keeps_what_a_lane_had_when_it_left_a_loop() {
    let program = with_launch(DIVERGENT_LOOP);
    assert_eq!(output(&program, InactiveLanes::Freezing), "1 2 3 4");
    let oblivious = output(&program, InactiveLanes::Oblivious);
    assert!(oblivious.ends_with(" 4") && !oblivious.starts_with("1 "), "{oblivious}");
}

#[test]
fn a_linearized_loop_means_the_same_under_both_readings() {
    let program = with_launch(
        "
        entry: jump loop
        loop if %live:
          %live = phi bool [entry: true, loop: %stays]
          %k = phi i32 [entry: 0, loop: %next]
          %old = phi i32 [entry: undef, loop: %kept]
          %next = add i32 %k, 1
          %again = slt i32 %k, %i
          %kept := select i32 %live, %next, %old
          %stays := and bool %live, %again
          %any := lane.any %stays
          branch %any, loop, done
        done: return %kept",
    );
    assert_eq!(output(&program, InactiveLanes::Freezing), "1 2 3 4");
    assert_eq!(output(&program, InactiveLanes::Oblivious), "1 2 3 4");
}

#[test]
fn lanes_on_a_back_edge_wait_for_the_rest_of_the_loop() {
    let program = with_launch(
        "
        entry: jump loop
        loop:
          %k = phi i32 [entry: 0, early: 1, late: 1]
          %together = lane.ballot true
          %first = eq i32 %k, 0
          branch %first, body, done
        body:
          %low = slt i32 %i, 2
          branch %low, early, late
        early: jump loop
        late: jump loop
        done:
          %bits = trunc i32 %together
          return %bits",
    );
    assert_eq!(output(&program, InactiveLanes::Freezing), "15 15 15 15");
}

#[test]
fn slots_follow_their_sharing() {
    for (sharing, expected) in [("", "0 1 2 3"), ("interleaved 4", "0 1 2 3"), ("shared", "3 3 3 3")] {
        let region = format!("\nslot $x size 4 {sharing}\na:\nstore i32 $x, %i\n%x = load i32 $x\nreturn %x");
        assert_eq!(output(&with_launch(&region), InactiveLanes::Freezing), expected);
    }
}

#[test]
fn a_false_claim_is_an_error() {
    let claiming = |name: &str, stride| {
        let mut program = with_launch(DIVERGENT_LOOP);
        let region = program.module.functions.values_mut().next().unwrap();
        let (value, _) = region.values.iter().find(|(_, inst)| inst.name.as_deref() == Some(name)).unwrap();
        region.claims.push((value, stride));
        output(&program, InactiveLanes::Freezing)
    };
    assert_eq!(claiming("next", 0), "1 2 3 4");
    assert_eq!(claiming("last", 1), "1 2 3 4");
    assert!(claiming("last", 0).contains("`%last = add i32 %next, 0` is claimed to be uniform"));
}

#[test]
fn vectors_are_moved_masked_and_reduced() {
    let text = "
        global @data size 12 of i32 = [10, 20, 30]
        func @main() -> i32 {
        entry:
          %addresses = offset ptrx4 @data, i32x4 [2, 0, 2, 900] * 4
          scatter i32x4 %addresses, [1, 2, 3, 4], [true, true, true, false]
          %loaded = load.masked i32x4 @data, [true, true, true, false]
          %picked = shuffle i32x4 %loaded, [0, 0, 0, 7] [2, 1, 0, 7]
          %digits = mul i32x4 %picked, [10000, 100, 10, 1]
          %sum = reduce.add i32 %digits
          return %sum
        }";
    for target in [Target::X86Avx2, Target::WasmSimd128] {
        assert_eq!(Interpreter::new(&program(text, target)).unwrap().call("main", &[]), Ok(32027));
    }
}

#[test]
fn faults_name_their_cause_and_line() {
    let cases = [
        ("%x = load i64 @word", "a read of 8 bytes is out of bounds: at offset 0 of `word`, which has 4 bytes"),
        ("store i8 null, 1", "a write of 1 byte through a null pointer"),
        ("store i8 @word, 1", "a write of 1 byte in `word`, which is constant"),
        ("%x = load i8 %dangling", "a read of 1 byte in `local`, whose lifetime has ended"),
        ("%x = urem i8 1, 0", "division by zero"),
        ("%x = add nsw i8 127, 1", "signed overflow"),
        ("call () @word()", "a call through word+0, which is no function"),
        ("call @main()", "the stack overflowed: calls are nested 100000 deep"),
        ("jump b\nb: jump b\nc:", "the program did not end within 2000000 steps"),
    ];
    for (statement, expected) in cases {
        let text = format!(
            "constant @word size 4\nfunc @escape() -> ptr {{\nslot $local size 1\na: return $local\n}}\n\
             func @main() {{\na: {}\n{statement}\nreturn\n}}",
            if statement.contains("%dangling") { "%dangling = call @escape()" } else { "" }
        );
        let program = program(&text, Target::X86Avx2);
        let error = Interpreter::new(&program).unwrap().with_step_limit(2_000_000).call("main", &[]).unwrap_err();
        assert_eq!(error.message, expected);
        assert_eq!(error.location.unwrap().line, if statement.starts_with("jump") { 9 } else { 8 });
    }
}

#[test]
fn a_trace_shows_the_most_divergent_group() {
    let text = "
        global @out size 40
        func @run() {
        entry: jump outer
        outer:
          %i = phi i32 [entry: 0, done: %i.next]
          loop #0 simd simdlen 4
          %more = slt i32 %i, 10
          branch %more, body, exit
        body: jump inner
        inner:
          %k = phi i32 [body: 4, inner: %k.next]
          %k.next = add i32 %k, 1
          %again = slt i32 %k, %i
          branch %again, inner, done
        done:
          %place = offset ptr @out, %i * 4
          store i32 %place, %k
          %i.next = add nsw i32 %i, 1
          loop #0
          jump outer
        exit: return
        }";
    let mut options = crate::Options::new(Target::X86Avx512, Backend::Llvm);
    (options.language, options.keep_stages) = (crate::Language::Ir, true);
    let compilation = crate::compile(text, &options);
    let trace = compilation.trace(0, None).unwrap();
    assert_eq!((trace.group, trace.groups, trace.groups_complete), (1, 3, true));
    assert_eq!(trace.iterations, [4, 5, 6, 7].map(Some));
    let values =
        trace.steps.iter().flat_map(|step| &step.values).filter(|value| value.name == "k" || value.name == "place");
    let rows: Vec<_> = values
        .map(|value| value.lanes.iter().map(|lane| lane.as_deref().unwrap_or("-")).collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(rows, ["4 4 4 4", "- 5 5 5", "- - 6 6", "- - - 7", "out+16 out+20 out+24 out+28"]);
    let increment = trace.lines.iter().find(|line| line.line == 13).unwrap().utilization;
    assert_eq!((increment.useful, increment.total), (10, 16));
    assert_eq!(compilation.trace(0, Some(2)).unwrap().iterations, [Some(8), Some(9), None, None]);
    assert_eq!(compilation.trace(0, Some(3)).unwrap_err().message, "the last group that this region runs is number 2");
}
