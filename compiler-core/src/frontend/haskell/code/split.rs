//! Cuts the pool into functions.
//!
//! A value that a function uses and does not define becomes one more parameter of it. The results of a lazy value that
//! is computed on demand travel the other way, so they go through slots.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::pool::{Code, Piece};
use super::scopes::{Kind, ScopeId};
use crate::ir::{
    Block, Builder, Comparison, FuncId, Function, Inst, Op, Param, Scalar, Signature, SlotId, Type, Value,
};

/// What is known of the pieces, which are counted by their place in [`Code::pieces`].
#[derive(Default)]
struct Layout {
    /// The blocks that can be reached in each.
    blocks: Vec<Vec<Block>>,
    piece_of_block: SecondaryMap<Block, Option<usize>>,
    piece_of_function: FxHashMap<FuncId, usize>,
    block_of_value: SecondaryMap<Value, Option<Block>>,
    addresses: FxHashMap<SlotId, Value>,
    /// The extra parameters of each.
    captures: Vec<IndexSet<Value>>,
}

impl Code {
    pub(super) fn split_into_functions(&mut self) {
        let mut layout = Layout::default();
        self.find_blocks(&mut layout);
        self.find_definitions(&mut layout);
        self.pass_lazy_results_through_slots(&layout);
        self.find_definitions(&mut layout);
        self.find_captures(&mut layout);
        for (piece, captures) in self.pieces.iter().zip(&layout.captures) {
            let signature = Arc::make_mut(&mut self.module.functions[piece.id].signature);
            signature.params.extend(captures.iter().map(|&value| Param::from(self.pool.ty(value))));
        }
        let signatures: FxHashMap<_, _> =
            self.pieces.iter().map(|piece| (piece.id, self.module.functions[piece.id].signature.clone())).collect();
        for (at, piece) in self.pieces.iter().enumerate() {
            let func = &mut self.module.functions[piece.id];
            Extraction {
                pool: &self.pool,
                layout: &layout,
                signatures: &signatures,
                func,
                values: FxHashMap::default(),
            }
            .piece(at, piece);
        }
    }

    fn find_blocks(&mut self, layout: &mut Layout) {
        for (at, piece) in self.pieces.iter().enumerate() {
            let (mut blocks, mut pending) = (Vec::new(), vec![piece.entry]);
            while let Some(block) = pending.pop() {
                if layout.piece_of_block[block].replace(at).is_none() {
                    blocks.push(block);
                    pending.extend(self.pool.successors(block).iter().rev());
                }
            }
            layout.blocks.push(blocks);
            layout.piece_of_function.insert(piece.id, at);
        }
        // What follows a loop that never ends cannot be reached.
        for block in self.pool.blocks.keys().filter(|&block| layout.piece_of_block[block].is_none()) {
            self.pool
                .successors(block)
                .to_vec()
                .into_iter()
                .for_each(|successor| self.pool.remove_incoming(successor, block));
        }
    }

    fn find_definitions(&mut self, layout: &mut Layout) {
        for (piece, blocks) in self.pieces.iter().zip(&layout.blocks) {
            piece.params.iter().for_each(|&param| layout.block_of_value[param] = Some(piece.entry));
            for &block in blocks {
                self.pool[block].insts.iter().for_each(|&inst| layout.block_of_value[inst] = Some(block));
            }
        }
        for (&slot, &home) in &self.slot_homes {
            let address = self.pool.leaf(Op::Slot(slot), Type::PTR);
            layout.block_of_value[address] = Some(home);
            layout.addresses.insert(slot, address);
        }
    }

    /// The value computed on demand that `block` is always a part of.
    fn on_demand_around(&self, block: Block) -> Option<ScopeId> {
        let scope =
            self.ancestors(self.scope_of[block].expand()?).find(|&scope| self.scopes[scope].kind != Kind::Lazy)?;
        (self.scopes[scope].kind == Kind::OnDemand).then_some(scope)
    }

    fn pass_lazy_results_through_slots(&mut self, layout: &Layout) {
        let mut slots = FxHashMap::default();
        for (piece, &block) in
            layout.blocks.iter().enumerate().flat_map(|(at, blocks)| blocks.iter().map(move |block| (at, block)))
        {
            let foreign = |value: Value| {
                let home = layout.block_of_value[value].filter(|&home| layout.piece_of_block[home] != Some(piece))?;
                let is_address = matches!(self.pool[value].op, Op::Slot(_));
                Some((value, home, self.on_demand_around(home).filter(|_| !is_address)?))
            };
            let used: IndexSet<_> = self.pool.operands_in(block).filter_map(foreign).collect();
            for (value, home, scope) in used {
                let slot = *slots.entry(value).or_insert_with(|| {
                    let slot = self.zeroed_slot("lazy", self.frame_of(scope), &[]);
                    self.store_result(home, slot, value);
                    slot
                });
                self.reload(block, value, slot);
            }
        }
    }

    fn store_result(&mut self, block: Block, slot: Value, mut value: Value) {
        let mut build = Builder::new(&mut self.pool, block);
        if build.ty(value) == Type::BOOL {
            value = build.resize(value, Scalar::I8, false);
        }
        build.store(slot, value);
    }

    /// Makes `block` load `value` from its slot. A demand ends a block, so no use stands in one block with it.
    fn reload(&mut self, block: Block, value: Value, slot: Value) {
        let load = |pool: &mut Function, block| {
            let mut build = Builder::new(pool, block);
            if build.ty(value) != Type::BOOL {
                return build.load(build.ty(value), slot);
            }
            let byte = build.load(Type::I8, slot);
            build.compare_with(Comparison::Ne, byte, 0)
        };
        let phis = self.pool.phis(block).to_vec();
        for &phi in &phis {
            for (at, (from, _)) in
                self.pool.incoming(phi).enumerate().filter(|(_, incoming)| incoming.1 == value).collect::<Vec<_>>()
            {
                self.pool[phi].args[at] = load(&mut self.pool, from);
            }
        }
        let rest = self.pool[block].insts.split_off(phis.len());
        let loaded = load(&mut self.pool, block);
        self.pool[block].insts.extend(rest);
        self.pool.map_operands_in(block, |operand| if operand == value { loaded } else { operand });
    }

    fn find_captures(&self, layout: &mut Layout) {
        let piece_of = |value: Value| layout.block_of_value[value].and_then(|block| layout.piece_of_block[block]);
        let mut captures = vec![IndexSet::new(); self.pieces.len()];
        let mut callers = vec![IndexSet::new(); self.pieces.len()];
        let mut pending = Vec::new();
        for (at, blocks) in layout.blocks.iter().enumerate() {
            for operand in blocks.iter().flat_map(|&block| self.pool.operands_in(block)) {
                match self.pool[operand].op {
                    Op::Function(id) => {
                        layout.piece_of_function.get(&id).into_iter().for_each(|&callee| _ = callers[callee].insert(at))
                    }
                    _ => captures[at].extend(piece_of(operand).filter(|&owner| owner != at).map(|_| operand)),
                }
            }
        }
        pending
            .extend(captures.iter().enumerate().flat_map(|(at, values)| values.iter().map(move |&value| (at, value))));
        while let Some((callee, value)) = pending.pop() {
            let lacking = callers[callee]
                .iter()
                .filter(|&&caller| piece_of(value) != Some(caller) && captures[caller].insert(value));
            pending.extend(lacking.map(|&caller| (caller, value)));
        }
        layout.captures = captures;
    }
}

struct Extraction<'a> {
    pool: &'a Function,
    layout: &'a Layout,
    signatures: &'a FxHashMap<FuncId, Arc<Signature>>,
    func: &'a mut Function,
    values: FxHashMap<Value, Value>,
}

impl Extraction<'_> {
    fn piece(&mut self, at: usize, piece: &Piece) {
        let (pool, old_blocks) = (self.pool, &self.layout.blocks[at]);
        for (index, &param) in piece.params.iter().chain(&self.layout.captures[at]).enumerate() {
            let new = self.func.param(index);
            self.func[new].name = pool[param].name.clone();
            self.values.insert(param, new);
        }
        let blocks: FxHashMap<_, _> =
            old_blocks.iter().map(|&old| (old, self.func.add_block(pool[old].name.clone()))).collect();
        for old in old_blocks {
            for &inst in &pool[*old].insts {
                let new = self.inst(pool[inst].clone(), &blocks);
                self.values.insert(inst, new);
                self.func[blocks[old]].insts.push(new);
            }
            let new = &mut self.func[blocks[old]];
            (new.terminator, new.span) = (pool[*old].terminator.clone(), pool[*old].span);
            new.terminator.successors_mut().iter_mut().for_each(|successor| *successor = blocks[successor]);
        }
        let operands: Vec<_> = self.func.operands().collect();
        for operand in operands {
            // Whatever else is missing was defined in code that cannot be reached.
            let Inst { op, ty, .. } = &pool[operand];
            self.values.entry(operand).or_insert_with(|| {
                self.func.leaf(
                    if matches!(op, Op::Const(_) | Op::Global(_) | Op::Function(_)) { op.clone() } else { Op::Undef },
                    *ty,
                )
            });
        }
        for block in self.func.layout.clone() {
            self.func.map_operands_in(block, |operand| self.values[&operand]);
        }
    }

    /// The copy still has the pool's operands.
    fn inst(&mut self, mut inst: Inst, blocks: &FxHashMap<Block, Block>) -> Value {
        match &mut inst.op {
            Op::Phi(from) => from.iter_mut().for_each(|block| *block = blocks[block]),
            Op::Fresh(slot) => {
                let old = *slot;
                *slot = self.func.slots.push(self.pool[old].clone());
                let address = self.func.leaf(Op::Slot(*slot), Type::PTR);
                self.values.insert(self.layout.addresses[&old], address);
            }
            Op::Call(signature) => {
                if let Op::Function(id) = self.pool[inst.args[0]].op
                    && let Some(&callee) = self.layout.piece_of_function.get(&id)
                {
                    *signature = self.signatures[&id].clone();
                    inst.args.extend(self.layout.captures[callee].iter().copied());
                }
            }
            _ => {}
        }
        self.func.values.push(inst)
    }
}
