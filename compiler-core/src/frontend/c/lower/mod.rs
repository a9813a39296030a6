//! Lowers the typed tree to the IR.
//!
//! Every variable is a stack slot, left for promotion to find. The value of a struct is the address where it lies.

mod builtins;
mod calls;
mod conditions;
mod expressions;
mod initializers;
mod linker;
mod loops;
mod places;
mod statements;
mod turns;
mod variadic;
mod vecimp;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

pub use self::linker::Linker;
use self::linker::UnitLinker;
use self::statements::{Cleanup, Exit};
use self::vecimp::Returns;
use super::reporter::MAX_NESTING;
use super::tree::{Body, LabelId, LocalId, Unit, Variable};
use super::types::{FunctionType, Type};
use crate::cfg::Cfg;
use crate::ir::{
    self, Block, Builder, Contexts, Fact, FactId, FactKind, FuncId, Function, Op, Scalar, SlotId, Terminator, Value,
};
use crate::source::Span;

/// One level of parentheses may hold a few operators, each of which is a level here.
const MAX_DEPTH: usize = 3 * MAX_NESTING;

/// Lowers one function's body.
struct Lowering<'a, 'u, 'f> {
    b: Builder<'f>,
    unit: &'u Unit<'a>,
    linker: &'f mut UnitLinker<'a, 'u>,
    id: FuncId,
    name: &'a str,
    ty: &'a FunctionType<'a>,
    body: &'u Body<'a>,
    /// A static variable has a slot only inside a loop that has its own copy of it.
    slots: FxHashMap<Variable, SlotId>,
    labels: SecondaryMap<LabelId, Option<Block>>,
    /// One for each guarded scope that is open.
    cleanups: Vec<Cleanup<'a>>,
    breaks: Vec<Exit>,
    continues: Vec<Exit>,
    /// The blocks in the order of the source.
    order: Vec<Block>,
    depth: usize,
    contexts: Contexts,
    /// How many `scalar` statements are open.
    scalar_depth: u32,
    /// Present in a function that branches on vectors.
    returns: Option<Returns>,
    /// What `current_mask` gives while the inactive lanes get their values.
    visible_mask: Option<Value>,
}

/// Gives the function's vector contexts, if it works on vectors.
fn lower_body<'a, 'u>(
    id: FuncId,
    func: &mut Function,
    linker: &mut UnitLinker<'a, 'u>,
    name: &'a str,
    ty: &'a FunctionType<'a>,
    body: &'u Body<'a>,
) -> Option<Contexts> {
    let entry = func.add_block("entry");
    let mut lowering = Lowering {
        b: Builder::new(func, entry),
        unit: linker.unit,
        linker,
        id,
        name,
        ty,
        body,
        slots: FxHashMap::default(),
        labels: SecondaryMap::new(),
        cleanups: Vec::new(),
        breaks: Vec::new(),
        continues: Vec::new(),
        order: vec![entry],
        depth: 0,
        contexts: Contexts::default(),
        scalar_depth: 0,
        returns: None,
        visible_mask: None,
    };
    lowering.parameters();
    if body.diverges {
        lowering.open_returns();
    }
    lowering.statement(&body.statement);
    let result = lowering.close_returns();
    lowering.return_value(result, body.end);

    let Lowering { order, contexts, .. } = lowering;
    func.layout = order;
    remove_unreachable_blocks(func);
    (body.diverges || func.has_vectors()).then_some(contexts)
}

fn remove_unreachable_blocks(func: &mut Function) {
    let cfg = Cfg::new(func);
    for block in func.layout.extract_if(.., |&mut block| !cfg.is_reachable(block)).collect::<Vec<_>>() {
        for successor in func.successors(block).to_vec() {
            func.remove_incoming(successor, block);
        }
    }
}

impl<'a> Lowering<'a, '_, '_> {
    fn parameters(&mut self) {
        let first = usize::from(vecimp::travels_in_memory(self.ty, self.ty.result));
        if self.ty.context > Some(1) {
            self.contexts.launched = Some(self.b.param(first + self.ty.params.len()));
        }
        for (index, (&id, param)) in self.body.params.iter().zip(self.ty.params).enumerate() {
            let local = &self.unit.locals[id];
            self.b.span = local.span;
            let argument = self.b.param(first + index);
            self.b[argument].name = Some(local.name).filter(|name| !name.is_empty()).map(Into::into);
            let argument =
                if vecimp::travels_in_memory(self.ty, param.ty) { self.read(argument, param.ty) } else { argument };
            let (value, address) = (self.convert(argument, param.ty, local.ty), self.fresh_local(id));
            self.write(address, value, local.ty);
            self.mark_variable(local.name, local.ty, local.span, if local.ty.is_aggregate() { address } else { value });
        }
        for length in self.ty.lengths {
            self.value(length);
        }
    }

    /// Continues in `block`.
    fn enter(&mut self, block: Block) {
        self.order.push(block);
        self.contexts.depths[block] = self.scalar_depth;
        self.b.block = block;
    }

    fn fall_into(&mut self, block: Block) {
        self.b.jump(block);
        self.enter(block);
    }

    /// Ends the block. What follows is reached only through a label.
    fn end_block(&mut self, terminator: Terminator) {
        self.b.terminate(terminator);
        let next = self.b.add_block("unreachable");
        self.enter(next);
    }

    /// Goes one level further into an expression, unless that is past the limit.
    fn descend(&mut self, span: Span) -> bool {
        if self.depth == MAX_DEPTH {
            self.linker.reporter.too_deep(span, "expressions");
            return false;
        }
        self.depth += 1;
        true
    }

    fn pointer_sized(&self) -> Scalar {
        Scalar::pointer_sized(self.unit.types.target)
    }

    fn size_constant(&mut self, bytes: u64) -> Value {
        let ty = self.pointer_sized().into();
        self.b.constant(ty, bytes)
    }

    /// What stands for a value of this type that nothing may use. One of type `void` is such.
    fn undefined(&mut self, ty: Type) -> Value {
        self.b.undef(if ty.is_void() { ir::Type::I32 } else { ty.ir() })
    }

    fn add_slot(&mut self, name: &str, ty: Type, align: u32, span: Span) -> SlotId {
        let types = &self.unit.types;
        // The slot of a variable-length array holds its address.
        let pointer = (types.target.pointer_bytes().into(), types.target.pointer_bytes());
        let (size, align) = types.size_of(ty).map_or(pointer, |size| (size, types.preferred_align(ty).max(align)));
        self.b.add_slot(if name.is_empty() { "tmp" } else { name }, size, align, span)
    }

    fn local_slot(&mut self, id: LocalId) -> SlotId {
        let (key, local) = (Variable::Local(id), &self.unit.locals[id]);
        self.slots.get(&key).copied().unwrap_or_else(|| {
            let slot = self.add_slot(local.name, local.ty, local.align, local.span);
            self.slots.insert(key, slot);
            slot
        })
    }

    fn fresh_local(&mut self, id: LocalId) -> Value {
        let slot = self.local_slot(id);
        self.b.fresh(slot)
    }

    fn temporary(&mut self, ty: Type) -> Value {
        let slot = self.add_slot("", ty, 1, self.b.span);
        self.b.fresh(slot)
    }

    /// The report speaks only of the user's files.
    fn fact(&mut self, kind: FactKind, span: Span) -> Option<FactId> {
        self.linker.sources.is_users(span).then(|| self.linker.module().facts.push(Fact { kind, span }))
    }

    fn mark(&mut self, fact: Option<FactId>, operands: &[Value]) {
        if let Some(fact) = fact {
            let span = self.linker.module().facts[fact].span;
            self.b.append(ir::Inst::new(Op::Mark(fact), operands.iter().copied(), ir::Type::VOID, span));
        }
    }

    /// `operand` is a scalar's new value, or an aggregate's address.
    fn mark_variable(&mut self, name: &str, ty: Type, span: Span, operand: Value) {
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
