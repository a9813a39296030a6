//! Where the C ABI puts each argument: the System V rules for x86-64, and AAPCS64.

use std::sync::Arc;

use crate::ir::{Aggregate, Convention, Param, Passing, Pieces, Signature, Type, in_units};
use crate::target::{Architecture, Target};

pub enum Way {
    Unchanged,
    /// A struct that travels as scalars.
    Pieces(Arc<Aggregate>, Pieces),
    /// A struct that the code generator copies to the stack, and its alignment there.
    Stack(Arc<Aggregate>, u32),
    /// A struct that the caller copies. The copy's address travels.
    Reference(Arc<Aggregate>),
    /// The place for a struct that comes back in registers. Nothing travels.
    Result(Arc<Aggregate>, Pieces),
}

pub struct Placed {
    pub way: Way,
    /// The position of its first parameter in the lowered signature.
    pub at: usize,
}

/// A signature, and the one in which its structs have become what the code generators can pass.
pub struct Placement {
    pub params: Vec<Placed>,
    /// Parameters that no [`Placed`] names are padding, which uses up a register or a word of the stack.
    pub lowered: Signature,
}

/// The argument registers and the stack that some parameters take.
#[derive(Clone, Copy)]
pub struct Usage {
    pub ints: u32,
    pub floats: u32,
    pub stack_bytes: u64,
    /// The greatest alignment of a struct on the stack.
    pub stack_align: u32,
    architecture: Architecture,
}

impl Usage {
    pub const FLOAT_REGISTERS: u32 = 8;

    /// `params` are lowered already.
    pub fn of(params: &[Param], target: Target) -> Self {
        let mut usage =
            Self { ints: 0, floats: 0, stack_bytes: 0, stack_align: 8, architecture: target.architecture() };
        params.iter().for_each(|param| usage.add(param));
        usage
    }

    pub fn int_registers(self) -> u32 {
        if self.architecture == Architecture::X86 { 6 } else { 8 }
    }

    pub fn free_ints(self) -> u32 {
        self.int_registers() - self.ints
    }

    pub fn free_floats(self) -> u32 {
        Self::FLOAT_REGISTERS - self.floats
    }

    fn add(&mut self, param: &Param) {
        let is_float = param.ty.is_vector() || param.ty.scalar.is_float();
        match &param.passing {
            Passing::ByValue(aggregate) => {
                self.stack_bytes += aggregate.size.next_multiple_of(8);
                self.stack_align = self.stack_align.max(aggregate.align);
            }
            Passing::Returned(_) if self.architecture == Architecture::Aarch64 => {}
            _ if is_float && self.free_floats() > 0 => self.floats += 1,
            _ if !is_float && self.free_ints() > 0 => self.ints += 1,
            _ => self.stack_bytes += 8,
        }
    }
}

pub fn place(signature: &Signature, target: Target) -> Placement {
    let lowered = Signature { params: Vec::new(), returns: signature.returns.clone(), variadic_from: None };
    let mut placer = Placer { lowered, usage: Usage::of(&[], target) };
    let mut params = Vec::new();
    for (index, param) in (1..).zip(&signature.params) {
        let way = match (&param.passing, target.architecture()) {
            (Passing::ByValue(aggregate), Architecture::X86) => placer.x86_argument(aggregate),
            (Passing::ByValue(aggregate), Architecture::Aarch64) => placer.aarch64_argument(aggregate),
            (Passing::ByValue(aggregate), Architecture::Wasm) => Way::Reference(aggregate.clone()),
            (Passing::Returned(aggregate), architecture) => match aggregate.convention(architecture).registers {
                Some(pieces) => Way::Result(aggregate.clone(), pieces),
                None => Way::Unchanged,
            },
            _ => Way::Unchanged,
        };
        let at = placer.lowered.params.len();
        match &way {
            Way::Unchanged => placer.push(param.clone()),
            Way::Stack(aggregate, align) => placer.push(on_stack(aggregate.size, *align)),
            Way::Reference(_) => placer.push(Type::PTR.into()),
            Way::Pieces(_, pieces) => pieces.iter().for_each(|&(_, scalar)| placer.push(Type::from(scalar).into())),
            Way::Result(_, pieces) => {
                placer.lowered.returns = pieces.iter().map(|&(_, scalar)| Type::from(scalar).into()).collect();
            }
        }
        params.push(Placed { way, at });
        if signature.variadic_from == Some(index) {
            placer.lowered.variadic_from = Some(placer.lowered.params.len() as u32);
        }
    }
    placer.lowered.variadic_from = placer.lowered.variadic_from.or(signature.variadic_from);
    Placement { params, lowered: placer.lowered }
}

struct Placer {
    lowered: Signature,
    usage: Usage,
}

impl Placer {
    fn push(&mut self, param: Param) {
        self.usage.add(&param);
        self.lowered.params.push(param);
    }

    fn x86_argument(&mut self, aggregate: &Arc<Aggregate>) -> Way {
        let Convention { registers, align } = aggregate.convention(Architecture::X86);
        if let Some(pieces) = registers {
            let floats = pieces.iter().filter(|(_, scalar)| scalar.is_float()).count() as u32;
            if floats <= self.usage.free_floats() && pieces.len() as u32 - floats <= self.usage.free_ints() {
                return Way::Pieces(aggregate.clone(), pieces);
            }
        }
        let gap = self.usage.stack_bytes.next_multiple_of(align.into()) - self.usage.stack_bytes;
        if gap > 0 {
            self.push(on_stack(gap, 8));
        }
        Way::Stack(aggregate.clone(), align)
    }

    /// A struct that does not fit goes to the stack whole, and closes its class of registers to later arguments.
    fn aarch64_argument(&mut self, aggregate: &Arc<Aggregate>) -> Way {
        let Convention { registers: Some(pieces), align } = aggregate.convention(Architecture::Aarch64) else {
            return Way::Reference(aggregate.clone());
        };
        let is_float = pieces.iter().any(|(_, scalar)| scalar.is_float());
        let word = if is_float { Type::F64 } else { Type::I64 };
        let is_paired = align >= 16;
        if is_paired && !is_float && self.usage.ints % 2 == 1 {
            self.push(word.into());
        }
        let free = if is_float { self.usage.free_floats() } else { self.usage.free_ints() };
        if pieces.len() as u32 <= free {
            return Way::Pieces(aggregate.clone(), pieces);
        }
        let gap = is_paired && !self.usage.stack_bytes.is_multiple_of(16);
        (0..free + u32::from(gap)).for_each(|_| self.push(word.into()));
        Way::Pieces(aggregate.clone(), in_units(aggregate.size, word.scalar))
    }
}

fn on_stack(size: u64, align: u32) -> Param {
    Param { ty: Type::PTR, passing: Passing::ByValue(Aggregate::opaque(size, align).into()) }
}
