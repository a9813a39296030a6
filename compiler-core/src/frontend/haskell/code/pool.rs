//! The pool of blocks, and the means to write into it.

use std::sync::Arc;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::range::Range;
use super::scopes::{CountedLoop, Edge, Kind, Lazy, Scope, ScopeId};
use crate::frontend::haskell::runtime::Routine;
use crate::ir::{
    Block, Builder, FactId, FuncId, Function, Inlining, Inst, Linkage, LoopId, Module, Op, Signature, SlotId,
    Terminator, Type, Value,
};
use crate::source::Span;

/// A function that is still in the pool.
pub struct Piece {
    pub id: FuncId,
    pub entry: Block,
    pub params: Vec<Value>,
}

pub struct Code {
    pub module: Module,
    pub pool: Function,
    pub block: Block,
    pub scope: ScopeId,
    pub span: Span,
    pub scopes: PrimaryMap<ScopeId, Scope>,
    pub pieces: Vec<Piece>,
    /// In the order in which they were finished, so each before those that use it.
    pub lazies: Vec<Lazy>,
    pub loops: Vec<CountedLoop>,
    /// The loops that the user wrote as recursion, and that call something.
    pub checked_recursions: Vec<(LoopId, ScopeId)>,
    pub edges: Vec<Edge>,
    /// The calls whose first argument is to be an arena.
    pub allocations: Vec<(ScopeId, Value)>,
    /// The arena in which each procedure leaves its results.
    pub arena_params: FxHashMap<ScopeId, Value>,
    pub scope_of: SecondaryMap<Block, PackedOption<ScopeId>>,
    pub slot_homes: FxHashMap<SlotId, Block>,
    pub demanded: FxHashSet<(usize, ScopeId)>,
    pub ranges: FxHashMap<Value, Range>,
    /// Each loop counter's bound.
    pub bounds: FxHashMap<Value, Value>,
    pub imports: FxHashMap<String, FuncId>,
}

impl Code {
    pub fn new(module: Module) -> Self {
        let mut pool = Function::new("", Signature::default(), Linkage::Internal);
        Self {
            module,
            block: pool.add_block("start"),
            pool,
            scope: ScopeId::from_u32(0),
            span: Span::NONE,
            scopes: PrimaryMap::new(),
            pieces: Vec::new(),
            lazies: Vec::new(),
            loops: Vec::new(),
            checked_recursions: Vec::new(),
            edges: Vec::new(),
            allocations: Vec::new(),
            arena_params: FxHashMap::default(),
            scope_of: SecondaryMap::new(),
            slot_homes: FxHashMap::default(),
            demanded: FxHashSet::default(),
            ranges: FxHashMap::default(),
            bounds: FxHashMap::default(),
            imports: FxHashMap::default(),
        }
    }

    pub fn finish(mut self, fast_math: bool) -> Module {
        self.place_lazy_values();
        self.free_dead_arrays();
        self.mark_loops(fast_math);
        self.share_fusions_in_nests();
        self.split_into_functions();
        self.module
    }

    pub fn build(&mut self) -> Builder<'_> {
        Builder { func: &mut self.pool, block: self.block, span: self.span }
    }

    pub fn here(&mut self) -> &mut Scope {
        &mut self.scopes[self.scope]
    }

    /// A scope, and those around it.
    pub fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// Goes on in `block`, which belongs to the current scope.
    pub fn enter(&mut self, block: Block) {
        self.block = block;
        self.scope_of[block] = self.scope.into();
    }

    /// Ends the current block, and returns it as a place where code can be spliced in. Within one scope, a later
    /// anchor has a higher number.
    pub fn anchor(&mut self) -> Block {
        let (anchor, next) = (self.block, self.pool.add_block("next"));
        self.pool[anchor].terminator = Terminator::Jump(next);
        self.enter(next);
        anchor
    }

    /// Adds a scope, with an entry block that nothing leads to yet.
    pub fn add_scope(&mut self, kind: Kind, parent: Option<ScopeId>, anchor: Block, name: &str) -> ScopeId {
        let repeats = parent.map_or(0, |parent| self.scopes[parent].repeats) + u32::from(kind.repeats());
        let (entry, is_risky) = (self.pool.add_block(name), kind.repeats());
        self.scopes.push(Scope {
            kind,
            parent,
            anchor,
            entry,
            repeats,
            is_open: true,
            is_risky,
            has_effect: false,
            stores_arrays: false,
            counted: None,
        })
    }

    pub fn open(&mut self, scope: ScopeId) {
        self.scope = scope;
        self.enter(self.scopes[scope].entry);
    }

    /// Returns to the parent of the current scope. The caller says in which block.
    pub fn close(&mut self) {
        let Scope { parent, is_risky, .. } = *self.here();
        self.here().is_open = false;
        self.scope = parent.expect("only an inner scope is closed");
        self.here().is_risky |= is_risky;
    }

    /// Declares a function whose blocks start at `entry`. Gives its parameters.
    pub fn add_piece(&mut self, func: Function, entry: Block) -> (FuncId, Vec<Value>) {
        let param = |(at, param): (u32, &crate::ir::Param)| {
            self.pool.values.push(Inst::new(Op::Param(at), [], param.ty, Span::NONE))
        };
        let params: Vec<_> = (0..).zip(&func.signature.params).map(param).collect();
        let id = self.module.functions.push(func);
        self.pieces.push(Piece { id, entry, params: params.clone() });
        (id, params)
    }

    /// Declares a function that only this module sees.
    pub fn add_helper(
        &mut self,
        name: &str,
        signature: Signature,
        inlining: Inlining,
        entry: Block,
    ) -> (FuncId, Vec<Value>) {
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let mut func = Function::new(format!("{name}.{}", self.module.functions.len()), signature, Linkage::Internal);
        (func.inlining, func.span) = (inlining, self.span);
        self.add_piece(func, entry)
    }

    pub fn call(&mut self, callee: FuncId, args: &[Value]) -> Vec<Value> {
        let signature: Arc<Signature> = self.module.functions[callee].signature.clone();
        self.build().call(callee, signature, args)
    }

    /// Calls a function of the C library.
    pub fn call_c(&mut self, name: &str, args: &[Value], result: Option<Type>) -> Value {
        let callee = *self.imports.entry(name.to_owned()).or_insert_with(|| {
            let signature = Signature::new(args.iter().map(|&arg| self.pool.ty(arg)), result);
            self.module.functions.push(Function::new(name, signature, Linkage::Imported))
        });
        self.call(callee, args);
        *self.pool[self.block].insts.last().expect("the call ends the block")
    }

    pub fn call_runtime(&mut self, routine: Routine, args: &[Value]) -> Value {
        self.here().is_risky = true;
        self.call_c(routine.name(), args, routine.result())
    }

    pub fn mark(&mut self, fact: FactId, value: Value) {
        self.build().push(Op::Mark(fact), [value], Type::VOID);
    }

    /// A slot that starts its life, as zeros, at the start of the block `home`.
    pub fn zeroed_slot(&mut self, name: &str, home: Block, fields: &[Type]) -> Value {
        const FIELD_BYTES: u32 = 8;
        let slot =
            self.pool.add_slot(name, u64::from(FIELD_BYTES) * fields.len().max(1) as u64, FIELD_BYTES, Span::NONE);
        self.slot_homes.insert(slot, home);
        let phis = self.pool.phis(home).len();
        let rest = self.pool[home].insts.split_off(phis);
        let mut build = Builder::new(&mut self.pool, home);
        let address = build.fresh(slot);
        for (at, &ty) in (0..).zip(fields) {
            let (field, zero) = (build.offset_by(address, at * i64::from(FIELD_BYTES)), build.constant(ty, 0));
            build.store(field, zero);
        }
        self.pool[home].insts.extend(rest);
        address
    }
}
