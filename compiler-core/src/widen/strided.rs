//! Computes the base of a uniform or strided value: what lane 0 has, or would have.
//!
//! For sums and products that is the same operation on the operands' bases. Widening, dividing or ordering is right
//! only on a lane that has not wrapped around, which is known of active lanes alone; and lane 0 may be inactive.

use super::widener::Widener;
use crate::ir::{BinaryOp, Block, Cast, Comparison, Inst, LaunchMask, Op, Scalar, Value};

impl Widener<'_> {
    pub fn base_of(&mut self, value: Value) -> Value {
        let inst = &self.func[value];
        match inst.op {
            Op::Cast(Cast::SignExtend) => self.extended_base(inst.args[0], inst.ty.scalar),
            Op::Offset { scale, .. } => {
                let pointer_sized = Scalar::pointer_sized(self.machine.target);
                let (base, index) = (self.get(inst.args[0]), self.extended_base(inst.args[1], pointer_sized));
                self.build.offset(base, index, scale)
            }
            _ if needs_unwrapped_lane(&inst.op) && !inst.args.iter().all(|&arg| self.base_is_unwrapped(arg)) => self
                .through_active_lane(&inst.args, self.shapes[value].stride, |widener, args| {
                    widener.build.push(inst.op.clone(), args, inst.ty)
                }),
            _ => {
                let args = inst.args.iter().map(|&arg| self.get(arg)).collect();
                let flags = if self.has_lane_zero(self.block) { inst.flags } else { inst.flags.wrapping() };
                self.build.append(Inst { args, flags, total: false, ..inst.clone() })
            }
        }
    }

    pub fn has_lane_zero(&self, block: Block) -> bool {
        self.launch != LaunchMask::Any && self.func[block].predicate.is_none()
    }

    fn base_is_unwrapped(&self, value: Value) -> bool {
        let (inst, shape) = (&self.func[value], self.shapes[value]);
        let computed_in_lane_zero = match self.homes[value] {
            Some(home) => self.has_lane_zero(home) && !inst.total && !matches!(inst.op, Op::Phi(_)),
            None => self.launch != LaunchMask::Any,
        };
        let in_one_block = shape.block_bits(self.width).is_some_and(|low| low < inst.ty.scalar.constant_bits());
        shape.is_uniform() || computed_in_lane_zero || in_one_block || self.has_lane_zero(self.block)
    }

    /// The base of `value` after sign extension. Arithmetic that does not overflow is redone in the wider type.
    fn extended_base(&mut self, value: Value, to: Scalar) -> Value {
        self.extended_base_within(value, to, 4)
    }

    fn extended_base_within(&mut self, value: Value, to: Scalar, depth: u32) -> Value {
        let inst = &self.func[value];
        match inst.op {
            _ if self.base_is_unwrapped(value) || inst.ty.scalar.constant_bits() >= to.constant_bits() => {
                let base = self.get(value);
                self.build.resize(base, to, true)
            }
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul))
                if depth > 0
                    && inst.flags.no_signed_wrap
                    && inst.args.iter().all(|&arg| self.shapes[arg].signed_exact) =>
            {
                let [a, b] = [0, 1].map(|at| self.extended_base_within(inst.args[at], to, depth - 1));
                self.build.binary(op, a, b)
            }
            _ => self.through_active_lane(&[value], self.shapes[value].stride, |widener, args| {
                widener.build.resize(args[0], to, true)
            }),
        }
    }

    /// Applies `operation` to the operands of the first active lane, and steps back from there to lane 0.
    fn through_active_lane(
        &mut self,
        args: &[Value],
        stride: Option<i64>,
        operation: impl FnOnce(&mut Self, Vec<Value>) -> Value,
    ) -> Value {
        let mask = self.mask();
        let lane = self.build.first_lane(mask);
        let mut in_lane = |arg: Value| {
            let base = self.get(arg);
            self.build.step(base, lane, self.shapes[arg].stride.unwrap_or(0))
        };
        let args = args.iter().map(|&arg| in_lane(arg)).collect();
        let result = operation(self, args);
        self.build.step(result, lane, stride.unwrap_or(0).wrapping_neg())
    }
}

fn needs_unwrapped_lane(op: &Op) -> bool {
    match op {
        Op::Cast(cast) => *cast == Cast::ZeroExtend,
        Op::Binary(op) => op.is_division() || matches!(op, BinaryOp::LShr | BinaryOp::AShr),
        Op::Compare(comparison) => !matches!(comparison, Comparison::Eq | Comparison::Ne),
        _ => false,
    }
}
