//! Random programs do what the paper's semantics say: each statement runs in turn, under a mask, unless that is empty.
//! The oracle here walks the statements, and shares nothing with the compiler.

use compiler_core::Interpreter;
use fastrand::Rng;

use super::compiled;

const LANES: usize = 4;
const ALL: Mask = (1 << LANES) - 1;
type Mask = u32;

enum Condition {
    /// A bit of the vector `v`, or of the scalar `s`.
    VectorBit(u32),
    ScalarBit(u32),
    Not(Box<Self>),
    /// `&&` or `||`, whose right side changes `s`.
    Logical(bool, Box<Self>, Box<Self>),
}

enum Statement {
    StirVector(u32),
    StirScalar(u32),
    /// Mixes the mask into `s`, in a function that is called.
    Call,
    If(Condition, Vec<Self>, Vec<Self>),
    /// At most three iterations.
    For(Option<Condition>, Vec<Self>),
    /// On `v` or on `s`, with cases that fall through.
    Switch(bool, [Vec<Self>; 3]),
    Scalar(Vec<Self>),
    Break,
    Continue,
    Return,
}

fn condition(rng: &mut Rng, depth: u32) -> Condition {
    match rng.u32(..if depth == 0 { 4 } else { 7 }) {
        0 => Condition::ScalarBit(rng.u32(4..12)),
        1..=3 => Condition::VectorBit(rng.u32(4..12)),
        4 => Condition::Not(condition(rng, depth - 1).into()),
        _ => Condition::Logical(rng.bool(), condition(rng, depth - 1).into(), condition(rng, depth - 1).into()),
    }
}

fn statements(rng: &mut Rng, depth: u32, in_loop: bool, in_switch: bool) -> Vec<Statement> {
    let inner = |rng: &mut Rng| statements(rng, depth - 1, in_loop, in_switch);
    let mut list: Vec<_> = (0..rng.u32(1..4))
        .map(|_| match rng.u32(..if depth == 0 { 4 } else { 11 }) {
            0 | 1 => Statement::StirVector(rng.u32(..1000)),
            2 => Statement::StirScalar(rng.u32(..1000)),
            3 => Statement::Call,
            4..=6 => Statement::If(condition(rng, 2), inner(rng), if rng.bool() { inner(rng) } else { Vec::new() }),
            7 | 8 => Statement::For(rng.bool().then(|| condition(rng, 1)), statements(rng, depth - 1, true, false)),
            9 => Statement::Switch(rng.bool(), [(); 3].map(|()| statements(rng, depth - 1, in_loop, true))),
            _ => Statement::Scalar(inner(rng)),
        })
        .collect();
    list.extend(match rng.u32(..14) {
        0 | 1 if in_loop || in_switch => Some(Statement::Break),
        2 if in_loop => Some(Statement::Continue),
        3 if depth < 2 => Some(Statement::Return),
        _ => None,
    });
    list
}

impl std::fmt::Display for Condition {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::VectorBit(bit) => write!(out, "(v >> {bit} & 1)"),
            Self::ScalarBit(bit) => write!(out, "(s >> {bit} & 1)"),
            Self::Not(operand) => write!(out, "!{operand}"),
            Self::Logical(is_and, a, b) => write!(out, "({a} {} (s += 77, {b}))", if *is_and { "&&" } else { "||" }),
        }
    }
}

fn text(list: &[Statement]) -> String {
    let one = |statement: &Statement| match statement {
        Statement::StirVector(by) => format!("v = v * 37 + s + {by};"),
        Statement::StirScalar(by) => format!("s = s * 31 + {by};"),
        Statement::Call => "note();".to_owned(),
        Statement::If(test, then, otherwise) => format!("if ({test}) {} else {}", text(then), text(otherwise)),
        Statement::For(None, body) => format!("for (int i = 0; i < 3; i++) {}", text(body)),
        Statement::For(Some(test), body) => format!("for (int i = 0; i < 3 && {test}; i++) {}", text(body)),
        Statement::Switch(on_vector, cases) => {
            let ([a, b, c], value) = (cases.each_ref().map(|case| text(case)), if *on_vector { "v" } else { "s" });
            format!("switch ({value} >> 5 & 3) {{ case 2: {a} default: {b} case 0: {c} }}")
        }
        Statement::Scalar(body) => format!("scalar {}", text(body)),
        Statement::Break => "break;".to_owned(),
        Statement::Continue => "continue;".to_owned(),
        Statement::Return => "return v + s;".to_owned(),
    };
    format!("{{\n{}\n}}", list.iter().map(one).collect::<Vec<_>>().join("\n"))
}

/// The lanes that have left a statement by each kind of jump.
#[derive(Default)]
struct Left {
    broken: Mask,
    continued: Mask,
    returned: Mask,
}

/// A jump that takes all lanes out of a `scalar` statement.
enum Departure {
    Break,
    Continue,
    Return,
}

/// How many `scalar` statements stand around the target of a `break`, of a `continue`, and around this place.
#[derive(Clone, Copy, Default)]
struct Depths {
    of_break: u32,
    of_continue: u32,
    here: u32,
}

struct Oracle {
    v: [u32; LANES],
    s: u32,
    result: [Option<u32>; LANES],
}

fn lanes(mask: Mask) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| mask >> lane & 1 == 1)
}

impl Oracle {
    fn choose(&self, mask: Mask, on_vector: bool, holds: impl Fn(u32) -> bool) -> Mask {
        lanes(mask).filter(|&lane| holds(if on_vector { self.v[lane] } else { self.s })).map(|lane| 1 << lane).sum()
    }

    fn test(&mut self, condition: &Condition, mask: Mask) -> Mask {
        match condition {
            Condition::VectorBit(bit) => self.choose(mask, true, |value| value >> bit & 1 == 1),
            Condition::ScalarBit(bit) => self.choose(mask, false, |value| value >> bit & 1 == 1),
            Condition::Not(operand) => mask & !self.test(operand, mask),
            Condition::Logical(is_and, a, b) => {
                let first = self.test(a, mask);
                let (decided, open) = if *is_and { (0, first) } else { (first, mask & !first) };
                self.s = self.s.wrapping_add(if open == 0 { 0 } else { 77 });
                decided | self.test(b, open)
            }
        }
    }

    /// Gives the lanes that reach the end.
    fn run(&mut self, list: &[Statement], mask: Mask, left: &mut Left, depths: Depths) -> Result<Mask, Departure> {
        list.iter()
            .try_fold(mask, |mask, statement| if mask == 0 { Ok(0) } else { self.step(statement, mask, left, depths) })
    }

    fn step(&mut self, statement: &Statement, mask: Mask, left: &mut Left, depths: Depths) -> Result<Mask, Departure> {
        match statement {
            Statement::StirVector(by) => {
                lanes(mask).for_each(|lane| {
                    self.v[lane] = self.v[lane].wrapping_mul(37).wrapping_add(self.s).wrapping_add(*by)
                });
            }
            Statement::StirScalar(by) => self.s = self.s.wrapping_mul(31).wrapping_add(*by),
            Statement::Call => self.s = self.s.wrapping_mul(17).wrapping_add(mask),
            Statement::If(condition, then, otherwise) => {
                let holds = self.test(condition, mask);
                return Ok(self.run(then, holds, left, depths)? | self.run(otherwise, mask & !holds, left, depths)?);
            }
            Statement::For(condition, body) => return self.repeat(condition.as_ref(), body, mask, left, depths),
            Statement::Switch(on_vector, cases) => {
                let entries = [&[2][..], &[1, 3], &[0]]
                    .map(|own| self.choose(mask, *on_vector, |value| own.contains(&(value >> 5 & 3))));
                let (outer, depths) = (std::mem::take(&mut left.broken), Depths { of_break: depths.here, ..depths });
                let ended = cases
                    .iter()
                    .zip(entries)
                    .try_fold(0, |fallen, (case, entering)| self.run(case, fallen | entering, left, depths));
                left.broken = outer;
                if let Err(departure @ (Departure::Continue | Departure::Return)) = ended {
                    return Err(departure);
                }
                return Ok(mask & !left.continued & !left.returned);
            }
            Statement::Scalar(body) => {
                _ = self.run(body, ALL, &mut Left::default(), Depths { here: depths.here + 1, ..depths })?
            }
            Statement::Break if depths.of_break < depths.here => return Err(Departure::Break),
            Statement::Continue if depths.of_continue < depths.here => return Err(Departure::Continue),
            Statement::Break => left.broken |= mask,
            Statement::Continue => left.continued |= mask,
            Statement::Return => {
                for lane in lanes(if depths.here > 0 { ALL } else { mask }) {
                    self.result[lane].get_or_insert(self.v[lane].wrapping_add(self.s));
                }
                if depths.here > 0 {
                    return Err(Departure::Return);
                }
                left.returned |= mask;
            }
        }
        Ok(if matches!(statement, Statement::Break | Statement::Continue | Statement::Return) { 0 } else { mask })
    }

    fn repeat(
        &mut self,
        condition: Option<&Condition>,
        body: &[Statement],
        mask: Mask,
        outer: &mut Left,
        depths: Depths,
    ) -> Result<Mask, Departure> {
        let (mut left, mut running) = (Left::default(), mask);
        let depths = Depths { of_break: depths.here, of_continue: depths.here, ..depths };
        for _ in 0..3 {
            running = condition.map_or(running, |condition| self.test(condition, running));
            match self.run(body, running, &mut left, depths) {
                Err(Departure::Return) => return Err(Departure::Return),
                Err(Departure::Break) => break,
                _ => running &= !left.broken & !left.returned,
            }
            left.continued = 0;
        }
        outer.returned |= left.returned;
        Ok(mask & !left.returned)
    }
}

/// Whether the compiler took the program. It refuses some jumps out of `scalar`.
fn check(seed: u64) -> bool {
    let mut rng = Rng::with_seed(seed);
    let mut body = statements(&mut rng, 3, false, false);
    body.push(Statement::Return);
    let mut oracle = Oracle { v: [(); LANES].map(|()| rng.u32(..)), s: rng.u32(..), result: [None; LANES] };
    let (launched, [a, b, c, d], s) = (if rng.bool() { ALL } else { rng.u32(1..ALL) }, oracle.v, oracle.s);
    let call = if launched == ALL { String::new() } else { format!("if ({launched} >> <0, 1, 2, 3> & 1)") };
    let source = format!(
        "unsigned block[4] v = <{a}u, {b}u, {c}u, {d}u>, result; unsigned s = {s}u;
         static void note(void) {{ s = s * 17 + ballot((bool block[4])true); }}
         static unsigned body(void) {}
         void run(void) {{ {call} result = body(); }}",
        text(&body)
    );
    let compilation = compiled(&source);
    let errors = &compilation.report().diagnostics;
    if !errors.is_empty() && errors.iter().all(|error| error.message.contains("may have jumped further")) {
        return false;
    }
    let program = compilation.program().unwrap_or_else(|| panic!("seed {seed}: {errors:#?}\n{source}"));
    let mut interpreter = Interpreter::new(program).unwrap();
    interpreter.call("run", &[]).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{source}"));

    let _ = oracle.run(&body, launched, &mut Left::default(), Depths::default());
    let result: Vec<_> =
        (0..LANES).map(|lane| oracle.result[lane].filter(|_| launched >> lane & 1 == 1).unwrap_or(0)).collect();
    for (name, expected) in [("s", &[oracle.s][..]), ("v", &oracle.v), ("result", &result)] {
        let expected: Vec<_> = expected.iter().flat_map(|value| value.to_le_bytes()).collect();
        assert!(interpreter.global(name).unwrap() == expected, "seed {seed}: `{name}` differs\n{source}");
    }
    true
}

#[test]
fn random_programs_run_as_the_semantics_say() {
    let count = std::env::var("LANEWISE_SEEDS").map_or(150, |count| count.parse().unwrap());
    let taken = (0..count).filter(|&seed| check(seed)).count() as u64;
    assert!(4 * taken > 3 * count, "only {taken} of {count} programs were compiled");
}

#[test]
fn what_no_lane_computes_does_not_overflow() {
    let compilation = compiled(
        "int block[2] v = <1, 2147483647>; int most = 2147483647;
         void run(void) { if (v < 5) v += 1; if (v < 0) v = most + 1; }",
    );
    let mut interpreter = Interpreter::new(compilation.program().unwrap()).unwrap();
    interpreter.call("run", &[]).unwrap();
    assert_eq!(interpreter.global("v").unwrap(), [2, i32::MAX].map(i32::to_le_bytes).concat());
}
