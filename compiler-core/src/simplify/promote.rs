//! Promotes stack slots to SSA values, placing phis on the iterated dominance frontier (Cytron and others).

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::context::Context;
use crate::cfg::{Cfg, Dominators};
use crate::ir::{Block, Builder, Cast, FactKind, Function, Inst, Op, SlotId, Type, Value};

/// Promotes each slot that is only ever loaded and stored whole. Needs every block to be reachable.
pub fn promote_slots(func: &mut Function, context: Context) -> bool {
    let types = promotable(func, context);
    if types.values().all(Option::is_none) {
        return false;
    }
    let cfg = Cfg::new(func);
    let dominators = Dominators::new(&cfg);
    let phis = place_phis(func, &cfg, &dominators, &types);
    let mut renamer = Renamer { context, types, phis, current: SecondaryMap::new(), loaded: FxHashMap::default() };
    renamer.rename(func, &dominators);
    func.replace_uses(&renamer.loaded);
    true
}

fn slot_at(func: &Function, address: Value) -> Option<SlotId> {
    if let Op::Slot(slot) = func[address].op { Some(slot) } else { None }
}

/// The type that each promotable slot will have.
fn promotable(func: &Function, context: Context) -> SecondaryMap<SlotId, Option<Type>> {
    let mut types = SecondaryMap::<SlotId, Option<Type>>::new();
    let mut pinned = EntitySet::new();
    for &block in &func.layout {
        pinned.extend(func[block].terminator.operands().iter().filter_map(|&operand| slot_at(func, operand)));
    }
    for (_, value) in func.insts().filter(|&(_, value)| !func[value].op.is_marker()) {
        let inst = &func[value];
        for (position, &operand) in inst.args.iter().enumerate() {
            let Some(slot) = slot_at(func, operand) else { continue };
            let accessed = match inst.op {
                Op::Load { volatile: false } => Some(inst.ty),
                Op::Store { volatile: false } if position == 0 => Some(func.ty(inst.args[1])),
                _ => None,
            };
            let whole = accessed.filter(|ty| u64::from(ty.bytes(context.target)) == func[slot].size);
            if whole.is_none_or(|ty| types[slot].get_or_insert(ty).lanes != ty.lanes) {
                pinned.insert(slot);
            }
        }
    }
    pinned.iter().for_each(|slot| types[slot] = None);
    types
}

fn place_phis(
    func: &mut Function,
    cfg: &Cfg,
    dominators: &Dominators,
    types: &SecondaryMap<SlotId, Option<Type>>,
) -> SecondaryMap<Block, Vec<(SlotId, Value)>> {
    let mut writers = SecondaryMap::<SlotId, Vec<Block>>::new();
    let mut read_first_in = SecondaryMap::<SlotId, Vec<Block>>::new();
    for (block, inst) in func.insts() {
        let (slot, writes) = match func[inst].op {
            Op::Fresh(slot) => (Some(slot), true),
            Op::Store { .. } => (slot_at(func, func[inst].args[0]), true),
            Op::Load { .. } | Op::Mark(_) => (func[inst].args.first().and_then(|&at| slot_at(func, at)), false),
            _ => continue,
        };
        let Some(slot) = slot.filter(|&slot| types[slot].is_some() && writers[slot].last() != Some(&block)) else {
            continue;
        };
        if writes { &mut writers[slot] } else { &mut read_first_in[slot] }.push(block);
    }

    let frontiers = dominance_frontiers(cfg, dominators);
    let mut phis = SecondaryMap::<Block, Vec<(SlotId, Value)>>::new();
    let mut writes_in = SecondaryMap::<Block, Option<SlotId>>::new();
    let mut live_in = SecondaryMap::<Block, Option<SlotId>>::new();
    for (slot, ty) in types.iter().filter_map(|(slot, ty)| Some((slot, (*ty)?))) {
        writers[slot].iter().for_each(|&block| writes_in[block] = Some(slot));
        let mut work = std::mem::take(&mut read_first_in[slot]);
        while let Some(block) = work.pop() {
            if live_in[block].replace(slot) != Some(slot) {
                work.extend(cfg.predecessors(block).iter().filter(|&&from| writes_in[from] != Some(slot)));
            }
        }
        let mut work = std::mem::take(&mut writers[slot]);
        while let Some(block) = work.pop() {
            for &join in &frontiers[block] {
                if live_in[join] == Some(slot) && phis[join].last().is_none_or(|&(last, _)| last != slot) {
                    let phi = func.add_phi(join, ty, func[slot].span);
                    func[phi].name = Some(func[slot].name.clone()).filter(|name| !name.is_empty());
                    phis[join].push((slot, phi));
                    work.push(join);
                }
            }
        }
    }
    phis
}

fn dominance_frontiers(cfg: &Cfg, dominators: &Dominators) -> SecondaryMap<Block, Vec<Block>> {
    let mut frontiers = SecondaryMap::<Block, Vec<Block>>::new();
    for &join in &cfg.blocks {
        for &from in cfg.predecessors(join) {
            for block in dominators.ancestors(from).take_while(|&block| Some(block) != dominators.parent(join)) {
                if frontiers[block].last() == Some(&join) {
                    break;
                }
                frontiers[block].push(join);
            }
        }
    }
    frontiers
}

struct Renamer<'m> {
    context: Context<'m>,
    types: SecondaryMap<SlotId, Option<Type>>,
    phis: SecondaryMap<Block, Vec<(SlotId, Value)>>,
    /// `None` where a slot holds nothing yet.
    current: SecondaryMap<SlotId, Option<Value>>,
    loaded: FxHashMap<Value, Value>,
}

/// The earlier contents of the slots that one block wrote.
type Undo = Vec<(SlotId, Option<Value>)>;

impl Renamer<'_> {
    fn rename(&mut self, func: &mut Function, dominators: &Dominators) {
        let entry = func.entry();
        let mut path = vec![(dominators.children(entry).iter(), self.rename_block(func, entry))];
        while let Some((children, undo)) = path.last_mut() {
            if let Some(&child) = children.next() {
                path.push((dominators.children(child).iter(), self.rename_block(func, child)));
            } else {
                undo.iter().rev().for_each(|&(slot, value)| self.current[slot] = value);
                path.pop();
            }
        }
    }

    fn promoted(&self, func: &Function, address: Value) -> Option<(SlotId, Type)> {
        slot_at(func, address).and_then(|slot| Some((slot, self.types[slot]?)))
    }

    fn rename_block(&mut self, func: &mut Function, block: Block) -> Undo {
        let mut undo = Undo::new();
        for &(slot, phi) in &self.phis[block] {
            undo.push((slot, self.current[slot].replace(phi)));
        }
        let insts = std::mem::take(&mut func[block].insts);
        let mut build = Builder::new(func, block);
        for value in insts {
            build.span = build[value].span;
            let address = build[value].args.first().and_then(|&address| self.promoted(&build, address));
            match (&build[value].op, address) {
                (&Op::Fresh(slot), _) if self.types[slot].is_some() => undo.push((slot, self.current[slot].take())),
                (Op::Load { .. }, Some((slot, ty))) => {
                    let (held, wanted) = (self.read(&mut build, slot, ty), build.ty(value));
                    self.loaded.insert(value, reinterpret(&mut build, held, wanted));
                }
                (Op::Store { .. }, Some((slot, ty))) => {
                    let stored = build[value].args[1];
                    name_after(&mut build, stored, slot);
                    undo.push((slot, self.current[slot].replace(reinterpret(&mut build, stored, ty))));
                }
                _ => {
                    self.update_marker(&mut build, value, address);
                    build[block].insts.push(value);
                }
            }
        }
        for successor in func.successors(block).to_vec() {
            for &(slot, phi) in &self.phis[successor] {
                let value = self.read(func, slot, func.ty(phi));
                func.add_incoming(phi, block, value);
            }
        }
        undo
    }

    fn read(&self, func: &mut Function, slot: SlotId, ty: Type) -> Value {
        self.current[slot].unwrap_or_else(|| func.undef(ty))
    }

    fn update_marker(&self, func: &mut Function, value: Value, address: Option<(SlotId, Type)>) {
        let Op::Mark(fact) = func[value].op else { return };
        if let (FactKind::Object { .. }, Some((slot, ty))) = (&self.context.facts[fact].kind, address) {
            func[value].args = smallvec![func.undef(Type::PTR), self.read(func, slot, ty)];
        }
    }
}

fn reinterpret(build: &mut Builder, value: Value, ty: Type) -> Value {
    if build.ty(value) == ty { value } else { build.cast(Cast::Bits, value, ty.scalar) }
}

fn name_after(func: &mut Function, value: Value, slot: SlotId) {
    let name = func[slot].name.clone();
    let Inst { op, name: own @ None, .. } = &mut func[value] else { return };
    if !name.is_empty() && (!op.is_leaf() || matches!(op, Op::Param(_))) {
        *own = Some(name);
    }
}
