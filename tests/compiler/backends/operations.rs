//! Every operation and type on every machine, against the interpreter.
//!
//! Each case runs at one length, which differs from machine to machine. With `LANEWISE_ALL_LENGTHS` set, it runs at all.

use std::fmt::Write;

use compiler_core::{Backend, Target};

use super::cases::{self, Case, FLOATS, INTS, bytes};
use super::machine::{Machine, test_on_every_machine};

/// Each pair of special values, and then as many random ones.
const ELEMENTS: usize = 512;
const OUTPUT_BYTES: usize = 8 * ELEMENTS;

test_on_every_machine!(agree_with_the_interpreter);

fn agree_with_the_interpreter(machine: Machine) {
    // Long vectors take LLVM long, and add little.
    let usual =
        if machine.backend == Backend::Llvm { &[1, 2, 4, 8, 16, 32][..] } else { &[1, 2, 4, 8, 16, 32, 4, 8, 128] };
    let mut cases = cases::all(machine.target);
    if machine.via_c.is_some() && std::env::var_os("LANEWISE_ALL_LENGTHS").is_none() {
        // C compilers are slow, so their three machines share the cases out.
        cases = cases.into_iter().skip(machine.target as usize % 3).step_by(3).collect();
    }
    let mut random = fastrand::Rng::with_seed(machine.target as u64 * 2 + machine.backend as u64);
    let mut choose = |case: &Case| {
        let length = if case.body.contains(".masked") || case.body.contains("gather") {
            1 << random.usize(1..8)
        } else {
            usual[random.usize(..usual.len())]
        };
        length.clamp(*case.lengths.start(), *case.lengths.end())
    };
    let batches: Vec<Vec<_>> = match std::env::var_os("LANEWISE_ALL_LENGTHS") {
        None => vec![cases.iter().map(|case| (case, choose(case))).collect()],
        Some(_) => (0..=8)
            .map(|log| {
                cases.iter().filter(|case| case.lengths.contains(&(1 << log))).map(|case| (case, 1 << log)).collect()
            })
            .collect(),
    };
    let failures: Vec<_> = batches.iter().flat_map(|batch| check(machine, batch)).collect();
    assert!(failures.is_empty(), "{} cases fail with {machine}:\n{}", failures.len(), failures.join("\n"));
}

fn check(machine: Machine, batch: &[(&Case, usize)]) -> Vec<String> {
    let Some((expected, found)) = machine.interpret_and_run(&program(batch, machine.target)) else { return Vec::new() };
    let failure = |(number, &(case, length)): (usize, &(&Case, usize))| {
        let scalar = element(&case.result);
        let [expected, found] = [&expected, &found].map(|all| {
            let output = &all[number * OUTPUT_BYTES..][..OUTPUT_BYTES];
            output.chunks(bytes(scalar, machine.target)).map(|element| value(element, scalar))
        });
        let (at, (expected, found)) =
            expected.zip(found).enumerate().find(|(_, (expected, found))| expected != found)?;
        Some(format!("`{}` with T={} V={length}: element {at} is {found:#x}, not {expected:#x}", case.body, case.input))
    };
    batch.iter().enumerate().filter_map(failure).collect()
}

fn element(ty: &str) -> &str {
    ty.split(['V', 'x']).next().unwrap()
}

/// All NaNs count as one.
fn value(bytes: &[u8], scalar: &str) -> u64 {
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    let is_nan =
        scalar == "f32" && f32::from_bits(bits as u32).is_nan() || scalar == "f64" && f64::from_bits(bits).is_nan();
    if is_nan { u64::MAX } else { bits }
}

fn program(batch: &[(&Case, usize)], target: Target) -> String {
    let mut text = inputs(target);
    writeln!(text, "global @out size {} align 8", batch.len() * OUTPUT_BYTES).unwrap();
    let mut calls = String::new();
    for (number, &(case, length)) in batch.iter().enumerate() {
        text += &function(number, case, length, target);
        writeln!(
            calls,
            "%o{number} = offset ptr @out, {number} * {OUTPUT_BYTES}\ncall @case{number}(%o{number}, {ELEMENTS})"
        )
        .unwrap();
    }
    text + &format!("func @run() {{\nentry:\n{calls}return\n}}\n")
}

fn function(number: usize, case: &Case, length: usize, target: Target) -> String {
    let operands = [
        ("%a", "@a.T", "TV"),
        ("%b", "@b.T", "TV"),
        ("%c", "@c.T", "TV"),
        ("%p", "@c.i32", "i32V"),
        ("%j", "@picks", "i32"),
    ];
    let mut body = String::new();
    for (name, global, ty) in operands.into_iter().filter(|(name, ..)| case.body.contains(name)) {
        let size = if ty == "TV" { "SIZE" } else { "4" };
        write!(body, "{name}.at = offset ptr {global}, %i * {size}; {name} = load {ty} {name}.at; ").unwrap();
    }
    if case.body.contains("%m") {
        body += "%m.at = offset ptr @picks, %i * 4; %m.bits = load i32V %m.at; %m = sgt i32V %m.bits, 0; ";
    }
    let result_size = bytes(element(&case.result), target);
    write!(body, "%from = offset ptr @c.T, %i * SIZE; %to = offset ptr %out, %i * {result_size}; {}; ", case.body)
        .unwrap();
    if let Some(length) = case.result.strip_prefix("bool") {
        write!(body, "%byte = sext i8{length} %r; store i8{length} %to, %byte; ").unwrap();
    } else if case.body.contains("%r =") {
        write!(body, "store {} %to, %r; ", case.result).unwrap();
    }
    let mut text = format!(
        "func @case{number}(%out: ptr, %count: i32) noinline {{; entry:; jump body; body:; \
         %i = phi i32 [entry: 0, latch: %next]; {body} jump latch; latch:; %next = add i32 %i, {length}; \
         %more = slt i32 %next, %count; branch %more, body, done; done:; return; }}; "
    );
    if case.body.contains("@invert") {
        text += "internal func @invert(%k: boolV) -> boolV noinline {; entry:; %n = not boolV %k; return %n; }; ";
    }
    if case.body.contains("@swap") {
        text += "internal func @swap(%x: TV, %k: boolV, %y: TV) -> (TV, boolV, TV) noinline {; entry:; return %y, %k, %x; }; ";
    }

    let mut random = fastrand::Rng::with_seed(number as u64);
    let list = |lanes: Vec<usize>| format!("{lanes:?}");
    let shuffle = list((0..length.max(2)).map(|_| random.usize(..2 * length)).collect());
    let vector = if length == 1 { String::new() } else { format!("x{length}") };
    for (word, meaning) in [
        ("@invert", format!("@invert{number}")),
        ("@swap", format!("@swap{number}")),
        ("SHUFFLE", shuffle),
        ("JOIN", list((0..2 * length).collect())),
        ("LANES", if length == 1 { "5".to_owned() } else { list((0..length).map(|lane| lane * 7 % 100).collect()) }),
        ("LAST", (2 * length - 1).to_string()),
        ("DOUBLE", (2 * length).to_string()),
        ("MASK", (length - 1).to_string()),
        ("SIZE", bytes(case.input, target).to_string()),
        ("T", case.input.to_owned()),
        ("V", vector),
        (";", "\n".to_owned()),
    ] {
        text = text.replace(word, &meaning);
    }
    text
}

fn inputs(target: Target) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    let mut define = |name: &str, size: usize, elements: &[u64]| {
        let bytes = elements.iter().flat_map(|element| element.to_le_bytes().into_iter().take(size));
        let escaped: String = bytes.map(|byte| format!("\\x{byte:02x}")).collect();
        writeln!(text, "global @{name} size {} align 8 of i8 = \"{escaped}\"", size * elements.len()).unwrap();
    };
    for ty in INTS.into_iter().chain(FLOATS).chain(["ptr"]) {
        let size = bytes(ty, target);
        let special = special_values(ty, 8 * size as u32);
        let mut noise = |count| (0..count).map(|_| random_value(ty, 8 * size as u32, &mut random)).collect::<Vec<_>>();
        define(&format!("a.{ty}"), size, &[(0..256).map(|at| special[at % 16]).collect(), noise(256)].concat());
        define(&format!("b.{ty}"), size, &[(0..256).map(|at| special[at / 16]).collect(), noise(256)].concat());
        define(&format!("c.{ty}"), size, &noise(ELEMENTS));
    }
    // Lanes are on where these are positive: in a run, nowhere, seldom, and at random.
    let pick = |at| match at {
        0..128 => random.i64(1..300),
        128..192 => 0,
        192..256 => random.i64(-40..3),
        _ => random.i64(-300..300),
    };
    define("picks", 4, &(0..ELEMENTS).map(pick).map(|pick| pick as u64).collect::<Vec<_>>());
    text
}

fn float_bits(ty: &str, value: f64) -> u64 {
    if ty == "f32" { (value as f32).to_bits().into() } else { value.to_bits() }
}

fn special_values(ty: &str, bits: u32) -> [u64; 16] {
    if FLOATS.contains(&ty) {
        let (infinity, tiny, power) = (f64::INFINITY, if bits == 32 { 1e-40 } else { 1e-310 }, |n| 2f64.powi(n));
        let values = [
            0.0,
            -0.0,
            1.0,
            -1.0,
            0.5,
            -2.5,
            3.5,
            255.9,
            -128.7,
            infinity,
            -infinity,
            f64::NAN,
            tiny,
            power(31),
            -power(31),
            power(63),
        ];
        return values.map(|value| float_bits(ty, value));
    }
    let (sign, bits) = (1i64 << (bits - 1), i64::from(bits));
    let half = 1 << (bits / 2);
    [0, 1, -1, 2, -2, 3, 7, -7, bits - 1, bits, sign, sign + 1, sign.wrapping_sub(1), half, half - 1, -half]
        .map(|value| value as u64)
}

/// Of every magnitude.
fn random_value(ty: &str, bits: u32, random: &mut fastrand::Rng) -> u64 {
    if FLOATS.contains(&ty) {
        return float_bits(ty, (random.f64() - 0.3) * 2f64.powi(random.i32(-4..66)));
    }
    (random.i64(..) >> (64 - bits) >> (random.u32(..bits) * random.u32(..2))) as u64
}
