//! Lowers what VecIMP adds to C. Vector conditions stay ordinary branches here, and each access asks for the active
//! lanes; a later pass turns both into masks.

mod builtins;
mod calls;
mod control;
mod memory;

pub use self::memory::{Spot, Store};
use super::lowering::Lowering;
use crate::ir::{LaneOp, Op, Scalar, Value};

impl Lowering<'_, '_, '_> {
    /// The active lanes. All are, in a context of another length.
    pub(super) fn active(&mut self, lanes: u32) -> Value {
        self.b.push(Op::Lane(LaneOp::Launched), [], Scalar::Bool.lanes(lanes))
    }

    pub(super) fn broadcast(&mut self, value: Value, lanes: u32) -> Value {
        if self.b.ty(value).lanes < lanes { self.b.splat(value, lanes) } else { value }
    }

    /// Two operands, at the length of the longer.
    pub(super) fn alike(&mut self, a: Value, b: Value) -> (Value, Value) {
        let lanes = self.b.ty(a).lanes.max(self.b.ty(b).lanes);
        (self.broadcast(a, lanes), self.broadcast(b, lanes))
    }

    /// A divisor with which no inactive lane traps.
    pub(super) fn safe_divisor(&mut self, divisor: Value) -> Value {
        let ty = self.b.ty(divisor);
        if !ty.is_vector() || self.b.as_int(divisor).is_some_and(|constant| constant > 0) {
            return divisor;
        }
        let (active, one) = (self.active(ty.lanes), self.b.int(ty, 1));
        self.b.select(active, divisor, one)
    }
}
