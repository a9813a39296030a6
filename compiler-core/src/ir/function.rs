//! Functions: values, blocks and stack slots.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::ids::{Block, SlotId, Value};
use super::{
    Flags, FuncId, LaneSpec, Linkage, Op, Scalar, Sharing, Signature, SimdDeclaration, Symbol, Type, Weights,
    Withdrawal, sign_extend, truncate,
};
use crate::source::Span;

pub type Operands = SmallVec<[Value; 4]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Inst {
    pub op: Op,
    pub args: Operands,
    pub ty: Type,
    pub span: Span,
    /// The source variable that holds the result. Several values may share a name.
    pub name: Option<Arc<str>>,
    pub flags: Flags,
    /// Runs in every lane, whatever its block's predicate. Masks and blends are total.
    pub total: bool,
}

impl Inst {
    pub fn new(op: Op, args: impl IntoIterator<Item = Value>, ty: Type, span: Span) -> Self {
        Self { op, args: args.into_iter().collect(), ty, span, name: None, flags: Flags::default(), total: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct BlockData {
    /// A label for people, such as `while.body`. Several blocks may share one.
    pub name: Arc<str>,
    pub insts: Vec<Value>,
    pub terminator: Terminator,
    /// The source of the terminator: a branch's condition, or a jump's statement.
    pub span: Span,
    /// Only in a lane function. Lanes in which it is false pass through the block without running it, and take the
    /// branch that the others take. It may be one of the block's own phis or total instructions, which then stands
    /// before all that it governs.
    pub predicate: Option<Value>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    Jump(Block),
    /// The two targets differ.
    Branch {
        condition: Value,
        /// Where to go if the condition holds, and if not.
        targets: [Block; 2],
        weights: Option<Weights>,
    },
    Return(Operands),
    Unreachable,
}

impl Terminator {
    pub fn branch(condition: Value, then: Block, otherwise: Block) -> Self {
        if then == otherwise {
            Self::Jump(then)
        } else {
            Self::Branch { condition, targets: [then, otherwise], weights: None }
        }
    }

    pub fn successors(&self) -> &[Block] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch { targets, .. } => targets,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    pub fn successors_mut(&mut self) -> &mut [Block] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch { targets, .. } => targets,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Branch { condition, .. } => std::slice::from_ref(condition),
            Self::Return(values) => values,
            Self::Jump(_) | Self::Unreachable => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Branch { condition, .. } => std::slice::from_mut(condition),
            Self::Return(values) => values,
            Self::Jump(_) | Self::Unreachable => &mut [],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub name: Arc<str>,
    /// A multiple of the alignment.
    pub size: u64,
    pub align: u32,
    pub sharing: Sharing,
    /// Only for messages. Each stands before those inside it.
    pub parts: Vec<Part>,
    pub span: Span,
}

/// A member or an element of a variable, with its name in the source, such as `c.x` or `s[1]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub offset: u64,
    pub size: u64,
    pub name: Arc<str>,
}

impl Slot {
    /// The name and the parts of the piece that splitting makes of these bytes. A piece that the source has no name
    /// for is called after its offset.
    pub fn piece(&self, offset: u64, size: u64) -> (Arc<str>, Vec<Part>) {
        let is_inside = |part: &&Part| offset <= part.offset && part.offset + part.size <= offset + size;
        let moved = |part: &Part| Part { offset: part.offset - offset, ..part.clone() };
        let parts: Vec<_> = self.parts.iter().filter(is_inside).map(moved).collect();
        let name = parts.iter().rfind(|part| part.size == size).map(|part| part.name.clone());
        (name.unwrap_or_else(|| self.name_at(offset)), parts)
    }

    pub fn name_at(&self, offset: u64) -> Arc<str> {
        format!("{}.{offset}", self.name).into()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    #[default]
    Auto,
    Always,
    Never,
    /// Never inlined, and given no vector form: a region calls it once for each active lane.
    Opaque,
    /// Part of the built-in library: inlined into regions, and called from scalar code.
    Library,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub signature: Arc<Signature>,
    pub linkage: Linkage,
    pub inlining: Inlining,
    /// Internal, and named by nothing. It is treated as an entry point, so that its loops are reported, and no code is
    /// emitted for it.
    pub is_uncalled: bool,
    /// The span of its name.
    pub span: Span,
    pub simd: Vec<SimdDeclaration>,
    /// Present if its vector variants only call the scalar code for each lane.
    pub withdrawal: Option<Withdrawal>,
    /// Present if this is a lane function.
    pub lanes: Option<LaneSpec>,
    /// The blocks that belong to the function. The first is the entry, which has no predecessor. Empty for an import.
    pub layout: Vec<Block>,
    /// Holds removed instructions too: only leaves and what the blocks list count.
    pub values: PrimaryMap<Value, Inst>,
    pub blocks: PrimaryMap<Block, BlockData>,
    /// Holds removed slots too: only those whose address is used take space.
    pub slots: PrimaryMap<SlotId, Slot>,
    /// What the analysis found, for the interpreter to check: among the active lanes, lane `i` holds some base plus
    /// `i` times this stride, wrapping in the value's type. Linearization keeps them, and relies on each such
    /// value being held once for all lanes. Any other pass that changes the function clears them.
    pub claims: Vec<(Value, i64)>,
    leaves: FxHashMap<(Op, Type), Value>,
}

impl Function {
    pub fn new(name: impl Into<String>, signature: impl Into<Arc<Signature>>, linkage: Linkage) -> Self {
        Self {
            name: name.into(),
            signature: signature.into(),
            linkage,
            inlining: Inlining::Auto,
            is_uncalled: false,
            span: Span::NONE,
            simd: Vec::new(),
            withdrawal: None,
            lanes: None,
            layout: Vec::new(),
            values: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            slots: PrimaryMap::new(),
            claims: Vec::new(),
            leaves: FxHashMap::default(),
        }
    }

    pub fn is_defined(&self) -> bool {
        !self.layout.is_empty()
    }

    /// Whether the body means the same as a call with this signature. C allows a call through the wrong type.
    pub fn can_replace_call(&self, signature: &Signature) -> bool {
        self.is_defined() && self.signature.variadic_from.is_none() && self.signature.has_types_of(signature)
    }

    pub fn has_vectors(&self) -> bool {
        self.values.values().any(|inst| inst.ty.is_vector())
    }

    pub fn can_run_in_lanes(&self) -> bool {
        self.inlining != Inlining::Opaque && !self.has_vectors()
    }

    /// The number of instructions that generate code.
    pub fn size(&self) -> usize {
        self.insts().filter(|&(_, inst)| !self[inst].op.is_marker()).count()
    }

    pub fn entry(&self) -> Block {
        self.layout[0]
    }

    /// Appends an empty block that ends in `Unreachable`.
    pub fn add_block(&mut self, name: impl Into<Arc<str>>) -> Block {
        let block = self.blocks.push(BlockData {
            name: name.into(),
            insts: Vec::new(),
            terminator: Terminator::Unreachable,
            span: Span::NONE,
            predicate: None,
        });
        self.layout.push(block);
        block
    }

    pub fn add_slot(&mut self, name: impl Into<Arc<str>>, size: u64, align: u32, span: Span) -> SlotId {
        let size = size.max(1).next_multiple_of(align.into());
        self.slots.push(Slot { name: name.into(), size, align, sharing: Sharing::PerLane, parts: Vec::new(), span })
    }

    /// The one value that stands for a leaf.
    pub fn leaf(&mut self, op: Op, ty: Type) -> Value {
        debug_assert!(op.is_leaf());
        let values = &mut self.values;
        *self
            .leaves
            .entry((op, ty))
            .or_insert_with_key(|(op, ty)| values.push(Inst::new(op.clone(), [], *ty, Span::NONE)))
    }

    /// Follows the module's functions and globals to their new numbers. A removed one must have no use left.
    pub fn renumber_symbols(&mut self, renumber: impl Fn(Symbol) -> Option<Symbol>) {
        for ((op, ty), value) in std::mem::take(&mut self.leaves) {
            let symbol = match op {
                Op::Function(id) => renumber(Symbol::Function(id)),
                Op::Global(id) => renumber(Symbol::Global(id)),
                op => {
                    self.leaves.insert((op, ty), value);
                    continue;
                }
            };
            self.values[value].op = match symbol {
                Some(Symbol::Function(id)) => Op::Function(id),
                Some(Symbol::Global(id)) => Op::Global(id),
                None => Op::Undef,
            };
            self.leaves.extend(symbol.map(|_| ((self.values[value].op.clone(), ty), value)));
        }
    }

    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        self.leaf(Op::Const(truncate(bits, ty.scalar.constant_bits())), ty)
    }

    pub fn int(&mut self, ty: Type, value: i64) -> Value {
        self.constant(ty, value as u64)
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.constant(Type::BOOL, value.into())
    }

    pub fn float(&mut self, ty: Type, value: f64) -> Value {
        self.constant(ty, if ty.scalar == Scalar::F32 { (value as f32).to_bits().into() } else { value.to_bits() })
    }

    pub fn constant_vector(&mut self, scalar: Scalar, lanes: impl IntoIterator<Item = u64>) -> Value {
        let lanes: Arc<[u64]> = lanes.into_iter().map(|bits| truncate(bits, scalar.constant_bits())).collect();
        let ty = scalar.lanes(lanes.len() as u32);
        let op = if lanes.iter().all(|&bits| bits == lanes[0]) { Op::Const(lanes[0]) } else { Op::ConstVector(lanes) };
        self.leaf(op, ty)
    }

    /// The vector `0, step, 2 * step, …`.
    pub fn steps(&mut self, ty: Type, step: i64) -> Value {
        self.constant_vector(ty.scalar, (0..i64::from(ty.lanes)).map(|lane| lane.wrapping_mul(step) as u64))
    }

    pub fn undef(&mut self, ty: Type) -> Value {
        self.leaf(Op::Undef, ty)
    }

    pub fn param(&mut self, index: usize) -> Value {
        self.leaf(Op::Param(index as u32), self.signature.params[index].ty)
    }

    pub fn ty(&self, value: Value) -> Type {
        self[value].ty
    }

    /// The bits of a constant, or of a vector with that constant in every lane.
    pub fn as_const(&self, value: Value) -> Option<u64> {
        if let Op::Const(bits) = self[value].op { Some(bits) } else { None }
    }

    /// As [`Function::as_const`], read as a signed number.
    pub fn as_int(&self, value: Value) -> Option<i64> {
        Some(sign_extend(self.as_const(value)?, self.ty(value).scalar.constant_bits()))
    }

    pub fn is_undef(&self, value: Value) -> bool {
        self[value].op == Op::Undef
    }

    /// The function that a direct call or a launch names.
    pub fn callee(&self, call: Value) -> Option<FuncId> {
        let Inst { op: Op::Call(_) | Op::Launch, args, .. } = &self[call] else { return None };
        if let Op::Function(id) = self[args[0]].op { Some(id) } else { None }
    }

    pub fn successors(&self, block: Block) -> &[Block] {
        self[block].terminator.successors()
    }

    /// Every instruction with its block, in layout order.
    pub fn insts(&self) -> impl Iterator<Item = (Block, Value)> + '_ {
        self.layout.iter().flat_map(|&block| self[block].insts.iter().map(move |&inst| (block, inst)))
    }

    /// Every use of a value: by instructions, terminators and predicates.
    pub fn operands(&self) -> impl Iterator<Item = Value> + '_ {
        self.layout.iter().flat_map(|&block| self.operands_in(block))
    }

    /// The slots that the code names, in rising order.
    pub fn used_slots(&self) -> Vec<SlotId> {
        let ops = self.operands().chain(self.insts().map(|(_, inst)| inst)).map(|value| &self[value].op);
        let slots = ops.filter_map(|op| if let Op::Slot(slot) | Op::Fresh(slot) = op { Some(*slot) } else { None });
        slots.filter(|&slot| self.slots.is_valid(slot)).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    pub fn phis(&self, block: Block) -> &[Value] {
        let insts = &self[block].insts;
        &insts[..insts.iter().take_while(|&&inst| matches!(self[inst].op, Op::Phi(_))).count()]
    }

    /// A phi's predecessors and their values; nothing for any other instruction.
    pub fn incoming(&self, phi: Value) -> impl Iterator<Item = (Block, Value)> + '_ {
        let blocks = if let Op::Phi(blocks) = &self[phi].op { &blocks[..] } else { &[] };
        blocks.iter().copied().zip(self[phi].args.iter().copied())
    }

    pub fn incoming_from(&self, phi: Value, from: Block) -> Value {
        self.incoming(phi).find(|&(block, _)| block == from).expect("a phi has a value for each predecessor").1
    }

    /// Adds a phi with no operands yet, after the block's other phis.
    pub fn add_phi(&mut self, block: Block, ty: Type, span: Span) -> Value {
        let phi = self.values.push(Inst::new(Op::Phi(Vec::new()), [], ty, span));
        let at = self.phis(block).len();
        self[block].insts.insert(at, phi);
        phi
    }

    pub fn add_incoming(&mut self, phi: Value, from: Block, value: Value) {
        let Inst { op: Op::Phi(blocks), args, .. } = &mut self[phi] else { panic!("{phi} is not a phi") };
        blocks.push(from);
        args.push(value);
    }

    /// Drops the operands that `block`'s phis have for `from`.
    pub fn remove_incoming(&mut self, block: Block, from: Block) {
        for phi in self.phis(block).to_vec() {
            if let Inst { op: Op::Phi(blocks), args, .. } = &mut self[phi]
                && let Some(at) = blocks.iter().position(|&block| block == from)
            {
                blocks.remove(at);
                args.remove(at);
            }
        }
    }

    /// Tells `block`'s phis that the edge from `old` now comes from `new`.
    pub fn rename_incoming(&mut self, block: Block, old: Block, new: Block) {
        for phi in self.phis(block).to_vec() {
            if let Op::Phi(blocks) = &mut self[phi].op {
                blocks.iter_mut().filter(|from| **from == old).for_each(|from| *from = new);
            }
        }
    }

    /// Points the edge from `from` to `old` at `new`, leaving the phis of both to the caller.
    pub fn redirect(&mut self, from: Block, old: Block, new: Block) {
        self[from].terminator.successors_mut().iter_mut().filter(|to| **to == old).for_each(|to| *to = new);
    }

    /// Moves the instructions from position `at` on, and the terminator, to a new block. `block` is left open.
    pub fn split_block(&mut self, block: Block, at: usize) -> Block {
        let rest = self.add_block(self[block].name.clone());
        self[rest].insts = self[block].insts.split_off(at);
        self[rest].terminator = std::mem::replace(&mut self[block].terminator, Terminator::Unreachable);
        self[rest].span = std::mem::replace(&mut self[block].span, Span::NONE);
        self[rest].predicate = self[block].predicate;
        for successor in self.successors(rest).to_vec() {
            self.rename_incoming(successor, block, rest);
        }
        rest
    }

    /// Every operand in `block`: of instructions, the terminator and the predicate.
    pub fn operands_in(&self, block: Block) -> impl Iterator<Item = Value> + '_ {
        let data = &self[block];
        let of_insts = data.insts.iter().flat_map(|&inst| &self[inst].args);
        of_insts.chain(data.terminator.operands()).chain(&data.predicate).copied()
    }

    /// Rewrites each of [`Function::operands_in`].
    pub fn map_operands_in(&mut self, block: Block, mut map: impl FnMut(Value) -> Value) {
        let data = &mut self.blocks[block];
        for &inst in &data.insts {
            self.values[inst].args.iter_mut().for_each(|arg| *arg = map(*arg));
        }
        data.terminator.operands_mut().iter_mut().chain(&mut data.predicate).for_each(|arg| *arg = map(*arg));
    }

    /// Replaces each use of a key by its value, following chains. The replaced instructions stay where they are.
    pub fn replace_uses(&mut self, replacements: &FxHashMap<Value, Value>) {
        if replacements.is_empty() {
            return;
        }
        for at in 0..self.layout.len() {
            self.map_operands_in(self.layout[at], |mut value| {
                while let Some(&next) = replacements.get(&value) {
                    value = next;
                }
                value
            });
        }
    }

    /// Removes from their blocks the instructions that `keep` rejects.
    pub fn retain_insts(&mut self, mut keep: impl FnMut(Value, &Inst) -> bool) {
        for &block in &self.layout {
            self.blocks[block].insts.retain(|&inst| keep(inst, &self.values[inst]));
        }
    }
}

macro_rules! index_by {
    ($key:ty, $field:ident, $data:ty) => {
        impl Index<$key> for Function {
            type Output = $data;

            fn index(&self, key: $key) -> &$data {
                &self.$field[key]
            }
        }

        impl IndexMut<$key> for Function {
            fn index_mut(&mut self, key: $key) -> &mut $data {
                &mut self.$field[key]
            }
        }
    };
}
index_by!(Value, values, Inst);
index_by!(Block, blocks, BlockData);
index_by!(SlotId, slots, Slot);
