//! What is known while a function's body is lowered, and the steps that all of its constructs share.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::linker::UnitLinker;
use crate::frontend::c::reporter::MAX_NESTING;
use crate::frontend::c::tree::{Body, LabelId, LocalId, Node, Unit, Variable};
use crate::frontend::c::types::{FunctionType, Type};
use crate::ir::{
    self, Block, Builder, Contexts, Fact, FactId, FactKind, FuncId, Op, Scalar, SlotId, Terminator, Value,
};
use crate::source::Span;

/// One level of parentheses may hold a few operators, each of which is a level here.
const MAX_DEPTH: usize = 3 * MAX_NESTING;

pub struct Lowering<'a, 'u, 'f> {
    pub b: Builder<'f>,
    pub unit: &'u Unit<'a>,
    pub linker: &'f mut UnitLinker<'a, 'u>,
    pub id: FuncId,
    pub name: &'a str,
    pub ty: &'a FunctionType<'a>,
    pub body: &'u Body<'a>,
    /// A static variable has a slot only inside a loop that has its own copy of it.
    pub slots: FxHashMap<Variable, SlotId>,
    pub labels: SecondaryMap<LabelId, Option<Block>>,
    /// One for each guarded scope that is open.
    pub cleanups: Vec<Cleanup<'a>>,
    pub breaks: Vec<Exit>,
    pub continues: Vec<Exit>,
    /// The blocks in the order of the source.
    pub order: Vec<Block>,
    pub depth: usize,
    pub contexts: Contexts,
    /// How many `scalar` statements are open.
    pub scalar_depth: u32,
    /// Present in a function that branches on vectors.
    pub returns: Option<Returns>,
    /// What `current_mask` gives while the inactive lanes get their values.
    pub visible_mask: Option<Value>,
}

#[derive(Clone)]
pub enum Cleanup<'a> {
    Nothing,
    /// Frees a variable-length array.
    Free(Value),
    /// Copies a loop's own variables back.
    Restore(Vec<OwnCopy<'a>>),
    Run(Node<'a>),
}

/// The addresses of a variable, and of the copy that an `omp simd` loop works on.
#[derive(Clone, Copy)]
pub struct OwnCopy<'a> {
    pub original: Value,
    pub copy: Value,
    pub ty: Type<'a>,
}

/// Where a jump goes, and how many guarded scopes and `scalar` statements are open there.
#[derive(Clone, Copy)]
pub struct Exit {
    pub block: Block,
    pub guards: usize,
    pub scalar_depth: u32,
}

/// The one way out of the function, at which the lanes that have returned wait.
#[derive(Clone, Copy)]
pub struct Returns {
    pub exit: Block,
    pub result: Option<Value>,
    /// For a result with lanes, those that have their value already, as bytes.
    pub returned: Option<ir::Variable>,
}

impl<'a> Lowering<'a, '_, '_> {
    /// Continues in `block`.
    pub fn enter(&mut self, block: Block) {
        self.order.push(block);
        self.contexts.depths[block] = self.scalar_depth;
        self.b.block = block;
    }

    pub fn fall_into(&mut self, block: Block) {
        self.b.jump(block);
        self.enter(block);
    }

    /// Ends the block. What follows is reached only through a label.
    pub fn end_block(&mut self, terminator: Terminator) {
        self.b.terminate(terminator);
        let next = self.b.add_block("unreachable");
        self.enter(next);
    }

    /// Goes one level further into an expression, unless that is past the limit.
    pub fn descend(&mut self, span: Span) -> bool {
        if self.depth == MAX_DEPTH {
            self.linker.reporter.too_deep(span, "expressions");
            return false;
        }
        self.depth += 1;
        true
    }

    pub fn pointer_sized(&self) -> Scalar {
        Scalar::pointer_sized(self.unit.types.target)
    }

    pub fn size_constant(&mut self, bytes: u64) -> Value {
        let ty = self.pointer_sized().into();
        self.b.constant(ty, bytes)
    }

    /// What stands for a value of this type that nothing may use. One of type `void` is such.
    pub fn undefined(&mut self, ty: Type) -> Value {
        self.b.undef(if ty.is_void() { ir::Type::I32 } else { ty.ir() })
    }

    pub fn add_slot(&mut self, name: &str, ty: Type, align: u32, span: Span) -> SlotId {
        let types = &self.unit.types;
        // The slot of a variable-length array holds its address.
        let pointer = (types.target.pointer_bytes().into(), types.target.pointer_bytes());
        let (size, align) = types.size_of(ty).map_or(pointer, |size| (size, types.preferred_align(ty).max(align)));
        let slot = self.b.add_slot(if name.is_empty() { "tmp" } else { name }, size, align, span);
        if !name.is_empty() {
            self.b[slot].parts = types.named_parts(name, ty);
        }
        slot
    }

    pub fn local_slot(&mut self, id: LocalId) -> SlotId {
        let (key, local) = (Variable::Local(id), &self.unit.locals[id]);
        self.slots.get(&key).copied().unwrap_or_else(|| {
            let slot = self.add_slot(local.name, local.ty, local.align, local.span);
            self.slots.insert(key, slot);
            slot
        })
    }

    pub fn fresh_local(&mut self, id: LocalId) -> Value {
        let slot = self.local_slot(id);
        self.b.fresh(slot)
    }

    pub fn temporary(&mut self, ty: Type) -> Value {
        let slot = self.add_slot("", ty, 1, self.b.span);
        self.b.fresh(slot)
    }

    /// The report speaks only of the user's files.
    pub fn fact(&mut self, kind: FactKind, span: Span) -> Option<FactId> {
        self.linker.sources.is_users(span).then(|| self.linker.module().facts.push(Fact { kind, span }))
    }

    pub fn mark(&mut self, fact: Option<FactId>, operands: &[Value]) {
        if let Some(fact) = fact {
            let span = self.linker.module().facts[fact].span;
            self.b.append(ir::Inst::new(Op::Mark(fact), operands.iter().copied(), ir::Type::VOID, span));
        }
    }

    /// `operand` is a scalar's new value, or an aggregate's address.
    pub fn mark_variable(&mut self, name: &str, ty: Type, span: Span, operand: Value) {
        if name.is_empty() || !self.linker.sources.is_users(span) {
            return;
        }
        let unit = ty.pointee().and_then(|element| self.unit.types.size_of(element)).unwrap_or(1).max(1);
        let name = name.to_owned();
        let fact = self
            .fact(if ty.is_aggregate() { FactKind::Object { name } } else { FactKind::Variable { name, unit } }, span);
        self.mark(fact, &[operand]);
    }
}
