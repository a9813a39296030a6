//! The code that legalization gives: SSA whose every operation both Cranelift and WebAssembly have.
//!
//! A register holds an integer, a float or a vector of 128 bits. Truth values are `i8`, and pointers are integers. A
//! vector may be read as any other vector type, at no cost; where that matters, the operation says how it reads it.

use std::collections::BTreeSet;
use std::sync::Arc;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use smallvec::SmallVec;

use crate::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Cast, Comparison, FuncId, Signature, Slot, SlotId, Symbol, Type, UnaryOp};
use crate::source::Span;

/// An instruction, and its result.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(u32);
entity_impl!(Reg, "r");

pub type Regs = SmallVec<[Reg; 4]>;

/// Unless it says otherwise, an operation reads its vector operands as the type of its result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Const(u128),
    Undefined,
    Param(u32),
    /// One operand for each [`Edge::index`].
    Phi,
    Address(Symbol),
    Slot(SlotId),
    /// The address of the function's own stack arguments.
    StackArguments,

    /// A vector has no counts of zeros, and a population count only of bytes.
    Unary(UnaryOp),
    /// Only vectors have minima and maxima, though not of `i64`. They have no integer division and no product of
    /// bytes, and are shifted by a scalar `i32`.
    Binary(BinaryOp),
    Fma,
    /// Of operands of this type. Vectors give all ones or all zeros in each lane.
    Compare(Comparison, Type),
    /// From this type. Vectors only go between integers and floats of one width, and no float goes to a narrow integer.
    Cast(Cast, Type),
    /// `condition, then, otherwise`, with a scalar condition.
    Select,
    /// `mask, then, otherwise`.
    Blend,

    /// The upper or lower half of the lanes, at twice their width.
    Widen {
        upper: bool,
        signed: bool,
    },
    /// `a, b`: their signed lanes at half the width, saturated. Not from `i64`.
    Pack,
    /// The lower two `f32`, as `f64`.
    Promote,
    /// Two `f64`, as the lower `f32`.
    Demote,
    /// The lower two `i32`, as `f64`.
    IntsToDoubles {
        signed: bool,
    },
    /// Two `f64`, as the lower `i32`.
    DoublesToInts {
        signed: bool,
    },

    Splat,
    /// A vector with the scalar, of at least 32 bits, in its first lane.
    FromScalar,
    Extract(u8),
    /// `vector, scalar`.
    Insert(u8),
    /// `a, b`: bytes of the two, numbered as if joined.
    Shuffle([u8; 16]),
    /// `bytes, indices`. An index past 15 gives zero.
    Swizzle,
    /// Whether a mask has some lane on.
    Any,
    /// Whether a mask has every lane on.
    All,
    /// An `i32` with the sign of each lane of a vector of this type.
    Signs(Type),

    /// `address`.
    Load {
        offset: u32,
        volatile: bool,
    },
    /// `address, value`.
    Store {
        offset: u32,
        volatile: bool,
    },
    Copy,
    Fill,
    /// The arguments and then, with no `callee`, the function's address. Its [`Step::Result`]s follow at once.
    Call {
        callee: Option<FuncId>,
        signature: Arc<Signature>,
    },
    Result(u32),
}

impl Step {
    pub fn has_effect(&self) -> bool {
        use Step::*;
        matches!(self, Load { volatile: true, .. } | Store { .. } | Copy | Fill | Call { .. } | Result(_))
    }

    /// Whether the result depends on nothing but the operands.
    pub fn is_pure(&self) -> bool {
        !self.has_effect() && !matches!(self, Self::Load { .. })
    }
}

pub struct Inst {
    pub step: Step,
    pub args: Regs,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: Block,
    /// Its place among the edges that lead there.
    pub index: usize,
}

#[derive(Clone, Default)]
pub enum Exit {
    Jump(Edge),
    Branch {
        condition: Reg,
        edges: [Edge; 2],
        likely: Option<bool>,
    },
    Return(Regs),
    #[default]
    Trap,
}

impl Exit {
    pub fn operands(&self) -> &[Reg] {
        match self {
            Self::Branch { condition, .. } => std::slice::from_ref(condition),
            Self::Return(results) => results,
            Self::Jump(_) | Self::Trap => &[],
        }
    }

    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch { edges, .. } => edges,
            Self::Return(_) | Self::Trap => &[],
        }
    }
}

#[derive(Clone, Default)]
pub struct BlockCode {
    pub phis: Vec<Reg>,
    pub insts: Vec<Reg>,
    pub exit: Exit,
    pub exit_span: Option<Span>,
}

pub struct Code {
    pub signature: Signature,
    pub cfg: Cfg,
    pub blocks: SecondaryMap<Block, BlockCode>,
    pub regs: PrimaryMap<Reg, Inst>,
    pub slots: PrimaryMap<SlotId, Slot>,
}

impl Code {
    /// Each phi that the edge sets, and its new value.
    pub fn moves(&self, edge: Edge) -> impl DoubleEndedIterator<Item = (Reg, Reg)> + '_ {
        self.blocks[edge.to].phis.iter().map(move |&phi| (phi, self.regs[phi].args[edge.index]))
    }

    pub fn insts(&self) -> impl Iterator<Item = Reg> + '_ {
        self.cfg.blocks.iter().flat_map(|&block| self.blocks[block].insts.iter().copied())
    }

    pub fn used_slots(&self) -> BTreeSet<SlotId> {
        self.insts()
            .filter_map(|reg| if let Step::Slot(slot) = self.regs[reg].step { Some(slot) } else { None })
            .collect()
    }

    pub(super) fn remove_unused(&mut self) {
        let exits = self.cfg.blocks.iter().flat_map(|&block| self.blocks[block].exit.operands().iter().copied());
        let mut work: Vec<_> = self.insts().filter(|&reg| self.regs[reg].step.has_effect()).chain(exits).collect();
        let mut used = EntitySet::new();
        while let Some(reg) = work.pop() {
            if used.insert(reg) {
                work.extend(&self.regs[reg].args);
            }
        }
        for block in self.blocks.values_mut() {
            block.phis.retain(|&reg| used.contains(reg));
            block.insts.retain(|&reg| used.contains(reg));
        }
    }
}
