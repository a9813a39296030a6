//! What the machine can do, and roughly what each instruction costs on it.

use crate::analysis::{AccessPattern, Shapes};
use crate::ir::{BinaryOp, Function, Op, UnaryOp, Value};
use crate::options::Backend;
use crate::target::{Architecture, Target};

/// A target, as far as one back end can use it.
#[derive(Clone, Copy)]
pub struct Machine {
    pub target: Target,
    pub backend: Backend,
    pub register_bytes: u32,
    /// Whether loads and stores can take a mask. Otherwise they are emulated, lane by lane.
    pub has_masked_access: bool,
}

impl Machine {
    pub fn new(target: Target, backend: Backend) -> Self {
        let full_width = backend == Backend::Llvm && target.architecture() != Architecture::Wasm;
        let register_bytes = if full_width { target.vector_bytes() } else { 16 };
        Self { target, backend, register_bytes, has_masked_access: register_bytes > 16 }
    }

    /// The cost of an instruction in `width` lanes, in units of one simple operation.
    pub fn cost(self, func: &Function, shapes: &Shapes, value: Value, width: u32) -> u32 {
        let inst = &func[value];
        let data = if let Op::Store { .. } = inst.op { func.ty(inst.args[1]) } else { inst.ty };
        let bytes = data.scalar.bytes(self.target);
        let registers = (bytes * width).div_ceil(self.register_bytes).max(1);
        let per_register = match inst.op {
            Op::Mark(_) | Op::LoopMark(_) | Op::Fresh(_) | Op::Phi(_) | Op::Result(_) | Op::Offset { .. } => return 0,
            Op::Call(_) | Op::Copy | Op::Fill => return 10 * width,
            Op::Load { .. } | Op::Store { .. } => match AccessPattern::of(shapes[inst.args[0]], bytes.into()) {
                AccessPattern::Uniform => return 1,
                AccessPattern::Contiguous => 1,
                AccessPattern::Reversed => 2,
                AccessPattern::Interleaved(factor) => factor + 1,
                AccessPattern::Scattered => return 2 * width,
            },
            Op::Binary(op) if op.is_division() && func.as_const(inst.args[1]).is_some() => 6,
            Op::Binary(op) if op.is_division() && shapes[value].is_varying() => return 8 * width,
            Op::Binary(op) if op.is_division() => 8,
            Op::Binary(BinaryOp::FDiv) | Op::Unary(UnaryOp::Sqrt) => 8,
            _ => 1,
        };
        if shapes[value].is_varying() || inst.op.writes_memory() { per_register * registers } else { per_register }
    }
}
