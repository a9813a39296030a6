//! Conversions, which may change the number of a vector's parts.

use std::cmp::Ordering;

use super::{Legalizer, Parts, Reg, Step, bytes, part_count, part_type, register_of};
use crate::ir::{BinaryOp, Cast, Scalar, Type, Value};
use crate::target::Architecture;

impl Legalizer<'_> {
    pub(super) fn cast(&mut self, cast: Cast, a: Value, to: Type) -> Parts {
        if self.func.ty(a).scalar == Scalar::Bool {
            return self.extend_truth(a, to, cast == Cast::SignExtend);
        }
        let a = self.get(a);
        match cast {
            Cast::SignExtend | Cast::ZeroExtend | Cast::Truncate => self.resize(a, to.scalar, cast == Cast::SignExtend),
            _ if a.ty == to => a,
            Cast::Bits if to.is_vector() => Parts { ty: to, regs: a.regs },
            Cast::SignedToFloat | Cast::UnsignedToFloat if bytes(a.ty.scalar) < 4 => {
                let ints = self.resize(a, Scalar::I32, cast == Cast::SignedToFloat);
                self.convert(Cast::SignedToFloat, ints, to)
            }
            Cast::FloatToSigned | Cast::FloatToUnsigned if bytes(to.scalar) < 4 => {
                let ints = self.convert(Cast::FloatToSigned, a, to.with_scalar(Scalar::I32));
                self.resize(ints, to.scalar, true)
            }
            _ => self.convert(cast, a, to),
        }
    }

    fn extend_truth(&mut self, truth: Value, to: Type, signed: bool) -> Parts {
        if !to.is_vector() {
            let truth = self.get(truth);
            let one = self.resize(truth, to.scalar, false);
            let zero = self.constant_parts(to, &[0]);
            return if signed { self.combine(BinaryOp::Sub, zero, one) } else { one };
        }
        let ones = self.get_as(truth, to.scalar);
        if signed {
            ones
        } else {
            self.zip(to, [ones], |this, [ones]| this.apply_with(BinaryOp::And, part_type(to), ones, 1))
        }
    }

    /// Between types of 32 or 64 bits, of which one at least is a float.
    fn convert(&mut self, cast: Cast, a: Parts, to: Type) -> Parts {
        use Scalar::{F32, F64, I32, I64};
        let from = a.ty;
        let signed = matches!(cast, Cast::SignedToFloat | Cast::FloatToSigned);
        let is_one_step = match (from.scalar, to.scalar) {
            _ if !to.is_vector() => true,
            (F32, F64) => return self.double(a, F64, |this, reg, upper| this.of_half(Step::Promote, reg, upper)),
            (I32, F64) => {
                return self
                    .double(a, F64, |this, reg, upper| this.of_half(Step::IntsToDoubles { signed }, reg, upper));
            }
            (F64, F32) => return self.halve_doubles(a, F32, Step::Demote),
            (F64, I32) => return self.halve_doubles(a, I32, Step::DoublesToInts { signed }),
            (I32, F32) | (F32, I32) => true,
            (I64, F64) => self.target.architecture() != Architecture::Wasm,
            (F64, I64) => self.target.architecture() == Architecture::Aarch64,
            _ => false,
        };
        if is_one_step {
            self.zip(to, [a], |this, args| this.emit(Step::Cast(cast, part_type(from)), args, part_type(to)))
        } else {
            self.each_lane(to, [a], |this, args| this.emit(Step::Cast(cast, from.element()), args, to.element()))
        }
    }

    fn of_half(&mut self, step: Step, reg: Reg, upper: bool) -> Reg {
        let half = if upper { self.pick(Scalar::I32, &[2, 3, 2, 3].map(|lane| (reg, lane))) } else { reg };
        self.emit(step, [half], register_of(Scalar::F64))
    }

    fn halve_doubles(&mut self, a: Parts, to: Scalar, step: Step) -> Parts {
        self.halve(a, to, |this, low, high| {
            let [low, high] = [low, high].map(|reg| this.emit(step.clone(), [reg], register_of(to)));
            this.pick(to, &[(low, 0), (low, 1), (high, 0), (high, 1)])
        })
    }

    /// Extends or truncates integers.
    pub(super) fn resize(&mut self, a: Parts, to: Scalar, signed: bool) -> Parts {
        let from = a.ty.scalar;
        let step = match bytes(from).cmp(&bytes(to)) {
            Ordering::Equal => return a,
            order if !a.ty.is_vector() => {
                let extend = if signed { Cast::SignExtend } else { Cast::ZeroExtend };
                let cast = if order == Ordering::Less { extend } else { Cast::Truncate };
                let resized = self.emit(Step::Cast(cast, a.ty), a.regs, to.into());
                return self.single(resized);
            }
            Ordering::Less => {
                let wider = int_of(2 * bytes(from));
                self.double(a, wider, |this, reg, upper| {
                    this.emit(Step::Widen { upper, signed }, [reg], register_of(wider))
                })
            }
            Ordering::Greater => {
                let narrower = int_of(bytes(from) / 2);
                self.halve(a, narrower, |this, low, high| {
                    let evens = |reg| (0..register_of(narrower).lanes).step_by(2).map(move |lane| (reg, lane));
                    this.pick(narrower, &evens(low).chain(evens(high)).collect::<Vec<_>>())
                })
            }
        };
        self.resize(step, to, signed)
    }

    /// Gives a mask another width. What has that lane type already, mask or not, stays as it is.
    pub(super) fn resize_mask(&mut self, mask: Parts, to: Scalar) -> Parts {
        if mask.ty.scalar == to || mask.ty == Type::VOID {
            return mask;
        }
        let narrower = match mask.ty.scalar {
            from if from < to => return self.resize(mask, to, true),
            Scalar::I64 => self.resize(mask, Scalar::I32, true),
            from => {
                let narrower = int_of(bytes(from) / 2);
                self.halve(mask, narrower, |this, low, high| this.emit(Step::Pack, [low, high], register_of(narrower)))
            }
        };
        self.resize_mask(narrower, to)
    }

    /// Makes two parts of each. `widen` is told whether to take the upper half.
    fn double(&mut self, a: Parts, to: Scalar, mut widen: impl FnMut(&mut Self, Reg, bool) -> Reg) -> Parts {
        let ty = a.ty.with_scalar(to);
        Parts { ty, regs: (0..part_count(ty)).map(|part| widen(self, a.regs[part / 2], part % 2 == 1)).collect() }
    }

    /// Makes one part of each two.
    fn halve(&mut self, a: Parts, to: Scalar, mut narrow: impl FnMut(&mut Self, Reg, Reg) -> Reg) -> Parts {
        let regs = a.regs.chunks(2).map(|pair| narrow(self, pair[0], pair[pair.len() - 1]));
        Parts { ty: a.ty.with_scalar(to), regs: regs.collect() }
    }
}

fn int_of(bytes: u32) -> Scalar {
    Scalar::int_of_bytes(bytes).expect("the width lies between those of two integer types")
}
