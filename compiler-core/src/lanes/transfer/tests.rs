//! Checks each rule against `eval` on 8-bit lanes, where every way to wrap around occurs.

use super::*;
use crate::ir::{Scalar, eval, sign_extend, truncate};

const WIDTH: u32 = 4;
const STRIDES: [i64; 12] = [0, 1, -1, 2, 3, 4, -4, 8, 16, 64, 127, -128];
/// The lanes that are active. Without lane 0, the base itself may have wrapped.
const ACTIVE: [&[i64]; 3] = [&[0, 1, 2, 3], &[2, 3], &[1, 3]];

#[derive(Clone, Copy, Debug)]
struct Lanes {
    base: i64,
    stride: i64,
}

impl Lanes {
    fn all(strides: &[i64]) -> impl Iterator<Item = Self> + '_ {
        strides.iter().flat_map(|&stride| (-128..128).map(move |base| Self { base, stride }))
    }

    fn at(self, lane: i64) -> u64 {
        truncate((self.base + lane * self.stride) as u64, 8)
    }

    /// The most that can be said of these lanes. Every rule is monotone, so weaker shapes need no check of their own.
    fn operand(self, active: &[i64], constant: bool) -> Operand {
        let values: Vec<_> = active.iter().map(|&lane| self.at(lane)).collect();
        let exact = |signed| is_exact(&values, active, self.stride, 8, signed);
        let shape = Shape::strided(self.stride, self.base.trailing_zeros() as u8).exact(exact(true), exact(false));
        Operand { shape: shape.fitted(8, WIDTH), constant: constant.then_some(self.base), bits: 8 }
    }
}

fn is_exact(values: &[u64], active: &[i64], stride: i64, bits: u32, signed: bool) -> bool {
    let read = |value| if signed { sign_extend(value, bits) } else { value as i64 };
    values.iter().zip(active).all(|(&value, lane)| read(value) - read(values[0]) == (lane - active[0]) * stride)
}

fn holds(shape: Shape, values: &[u64], active: &[i64], bits: u32) -> bool {
    let aligned = |value: u64| value.trailing_zeros() >= shape.align.into();
    let Some(stride) = shape.stride else { return values.iter().all(|&value| aligned(value)) };
    let base = |(value, lane): (&u64, &i64)| truncate(value.wrapping_sub((lane * stride) as u64), bits);
    values.iter().zip(active).map(base).all(|own| own == base((&values[0], &active[0])) && aligned(own))
        && [true, false].iter().all(|&signed| !shape.is_exact(signed) || is_exact(values, active, stride, bits, signed))
}

/// `run` gives `None` where the program would be undefined. Returns how many results were not varying.
fn check(op: &Op, rules: Rules, inputs: &[Lanes], constant: bool, run: impl Fn(&[u64]) -> Option<u64>) -> usize {
    let mut precise = 0;
    for active in ACTIVE {
        let in_lane = |&lane: &i64| run(&[inputs[0].at(lane), inputs[inputs.len() - 1].at(lane)]);
        let Some(values) = active.iter().map(in_lane).collect::<Option<Vec<_>>>() else { continue };
        let operands: Vec<_> =
            (0..).zip(inputs).map(|(at, lanes)| lanes.operand(active, constant && at == 1)).collect();
        let shape = rules.apply(op, &operands);
        assert!(
            holds(shape, &values, active, rules.bits),
            "{op:?} of {inputs:?} in {active:?}: {values:?}, not {shape:?}"
        );
        precise += usize::from(!shape.is_varying());
    }
    precise
}

fn rules(bits: u32, no_signed_wrap: bool) -> Rules {
    Rules { width: WIDTH, bits, is_integer: bits > 1, flags: crate::ir::Flags { no_signed_wrap, ..Default::default() } }
}

fn binary(op: BinaryOp, no_signed_wrap: bool) -> impl Fn(&[u64]) -> Option<u64> {
    move |args| {
        let wide = |value| truncate(sign_extend(value, 8) as u64, 32);
        let result = eval::binary(op, Scalar::I8, args[0], args[1])?;
        (!no_signed_wrap || eval::binary(op, Scalar::I32, wide(args[0]), wide(args[1])) == Some(wide(result)))
            .then_some(result)
    }
}

const CONSTANTS: [i64; 16] = [0, 1, 2, 3, 4, 5, 7, 8, 12, 15, 64, 127, -1, -4, -16, -128];

#[test]
fn arithmetic_with_a_constant_is_sound() {
    use BinaryOp::*;
    let plain = [Add, Sub, Mul, SDiv, UDiv, And, Or, Xor, Shl, LShr, AShr, SMin].map(|op| (op, false));
    for (op, no_signed_wrap) in plain.into_iter().chain([(Add, true), (Sub, true), (Mul, true)]) {
        let mut strided_results = 0;
        for (a, base) in Lanes::all(&STRIDES[1..]).flat_map(|a| CONSTANTS.map(|base| (a, base))) {
            let inputs = [a, Lanes { base, stride: 0 }];
            strided_results +=
                check(&Op::Binary(op), rules(8, no_signed_wrap), &inputs, true, binary(op, no_signed_wrap));
        }
        assert_eq!(strided_results > 0, op != SMin, "{op:?}");
    }
}

fn pairs() -> impl Iterator<Item = [Lanes; 2]> {
    let seconds =
        || [0, 1, -1, 127].into_iter().flat_map(|stride| [0, 1, 4, 64, 126, -128].map(|base| Lanes { base, stride }));
    Lanes::all(&[0, 1, -1, 2, 127]).flat_map(move |a| seconds().map(move |b| [a, b]))
}

#[test]
fn arithmetic_on_two_shapes_is_sound() {
    use BinaryOp::*;
    for (op, no_signed_wrap) in
        [(Add, false), (Add, true), (Sub, false), (Sub, true), (Mul, false), (And, false), (Or, false), (Shl, false)]
    {
        pairs().for_each(|inputs| {
            _ = check(&Op::Binary(op), rules(8, no_signed_wrap), &inputs, false, binary(op, no_signed_wrap))
        });
    }
}

#[test]
fn comparisons_are_sound() {
    use Comparison::*;
    for comparison in [Eq, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe] {
        let run = |args: &[u64]| Some(eval::compare(comparison, 8, args[0], args[1]).into());
        for [a, b] in pairs() {
            check(&Op::Compare(comparison), rules(1, false), &[a, b], false, run);
            check(&Op::Compare(comparison), rules(1, false), &[b, a], false, run);
        }
    }
}

#[test]
fn extension_and_complement_are_sound() {
    for a in Lanes::all(&STRIDES) {
        for cast in [Cast::SignExtend, Cast::ZeroExtend] {
            check(&Op::Cast(cast), rules(16, false), &[a], false, |args| {
                Some(eval::cast(cast, Scalar::I8, Scalar::I16, args[0]))
            });
        }
        check(&Op::Unary(UnaryOp::Not), rules(8, false), &[a], false, |args| Some(truncate(!args[0], 8)));
    }
}

#[test]
fn an_aligned_bound_splits_the_lanes_only_when_it_is_included() {
    let counter = Lanes { base: 8, stride: 1 }.operand(ACTIVE[0], false);
    let bound = Lanes { base: 16, stride: 0 }.operand(ACTIVE[0], false);
    let shape = |comparison| rules(1, false).apply(&Op::Compare(comparison), &[counter, bound]);
    assert!(shape(Comparison::SLt).is_uniform() && shape(Comparison::SGe).is_uniform());
    assert!(shape(Comparison::SLe).is_varying() && shape(Comparison::SGt).is_varying());
}
