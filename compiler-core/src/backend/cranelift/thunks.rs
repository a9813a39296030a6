//! Machine code for the two things that a call on x86-64 may need, and Cranelift cannot do.

use crate::backend::abi::Usage;
use crate::ir::Signature;
use crate::target::{Architecture, Target};

/// What Cranelift aligns the stack to.
pub const STACK_ALIGNMENT: u32 = 16;

/// A variadic callee reads in `%al` how many vector registers may hold arguments.
const MOV_8_TO_EAX: [u8; 5] = [0xb8, 8, 0, 0, 0];

/// Stands between a call and its callee, whose address follows `stack_bytes` of arguments on the stack.
#[derive(Clone, Copy)]
pub enum Thunk {
    Variadic {
        stack_bytes: u32,
    },
    /// Copies the arguments to a better aligned place on the stack. Its callee may be variadic too.
    Aligning {
        stack_bytes: u32,
        align: u32,
    },
}

impl Thunk {
    /// `signature` is lowered already.
    pub fn needed_for(signature: &Signature, target: Target) -> Option<Self> {
        let usage = Usage::of(&signature.params, target);
        let (stack_bytes, align) = (usage.stack_bytes as u32, usage.stack_align);
        match target.architecture() {
            Architecture::X86 if align > STACK_ALIGNMENT => Some(Self::Aligning { stack_bytes, align }),
            Architecture::X86 if signature.variadic_from.is_some() => Some(Self::Variadic { stack_bytes }),
            _ => None,
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Variadic { stack_bytes } => format!("lanewise.variadic_call.{stack_bytes}"),
            Self::Aligning { stack_bytes, align } => format!("lanewise.aligned_call.{stack_bytes}.{align}"),
        }
    }

    pub fn code(self) -> Vec<u8> {
        let with = |opcode: &[u8], operand: u32| [opcode, &operand.to_le_bytes()].concat();
        match self {
            Self::Variadic { stack_bytes } => [
                MOV_8_TO_EAX.to_vec(),
                with(&[0xff, 0xa4, 0x24], 8 + stack_bytes), // jmp *callee(%rsp)
            ]
            .concat(),
            Self::Aligning { stack_bytes, align } => [
                vec![0x55],                                      // push %rbp
                vec![0x48, 0x89, 0xe5],                          // mov %rsp, %rbp
                with(&[0x48, 0x81, 0xec], stack_bytes),          // sub $stack_bytes, %rsp
                with(&[0x48, 0x81, 0xe4], align.wrapping_neg()), // and $-align, %rsp
                with(&[0x41, 0xba], stack_bytes),                // mov $stack_bytes, %r10d
                vec![0x4a, 0x8b, 0x44, 0x15, 0x08],              // 1: mov 8(%rbp, %r10), %rax
                vec![0x4a, 0x89, 0x44, 0x14, 0xf8],              // mov %rax, -8(%rsp, %r10)
                vec![0x49, 0x83, 0xea, 0x08],                    // sub $8, %r10
                vec![0x7f, 0xf0],                                // jg 1b
                MOV_8_TO_EAX.to_vec(),
                with(&[0xff, 0x95], 16 + stack_bytes), // call *callee(%rbp)
                vec![0xc9, 0xc3],                      // leave; ret
            ]
            .concat(),
        }
    }
}
