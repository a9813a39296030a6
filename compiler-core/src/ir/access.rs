//! Loads and stores, seen alike.

use super::{Function, Op, Type, Value};
use crate::target::Target;

/// An [`Op::Load`] or an [`Op::Store`].
#[derive(Clone, Copy)]
pub struct Access {
    pub address: Value,
    /// What it loads or stores.
    pub data: Value,
    pub ty: Type,
    pub is_store: bool,
    pub is_volatile: bool,
}

impl Access {
    pub fn bytes(self, target: Target) -> u32 {
        self.ty.bytes(target)
    }
}

impl Function {
    pub fn access(&self, inst: Value) -> Option<Access> {
        let args = &self[inst].args;
        let (data, is_store, is_volatile) = match self[inst].op {
            Op::Load { volatile } => (inst, false, volatile),
            Op::Store { volatile } => (args[1], true, volatile),
            _ => return None,
        };
        Some(Access { address: args[0], data, ty: self.ty(data), is_store, is_volatile })
    }

    /// Whether any instruction has an operation that is `wanted`.
    pub fn has(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        self.insts().any(|(_, inst)| wanted(&self[inst].op))
    }

    /// Whether a division by this value can trap.
    pub fn may_trap_as_divisor(&self, divisor: Value) -> bool {
        self.as_int(divisor).is_none_or(|constant| matches!(constant, 0 | -1))
    }
}
