//! Which private objects all lanes can share (Moll's thesis, §6.6).
//!
//! One copy serves them all if every store has a uniform address and value, and no lane that will read the object is
//! waiting elsewhere at the time. The thesis finds such lanes with Alloca SSA; the schedule names them directly, and
//! liveness lets an object stay shared in a divergent loop that is the last to use it.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use super::{CauseId, Causes, Schedule, Shapes, Why};
use crate::cfg::{self, Flow};
use crate::ir::{Block, Function, Op, SlotId, Value};

/// Slots that one pointer can choose between, and which therefore need one layout.
#[derive(Default)]
pub struct PrivateObject {
    pub slots: Vec<SlotId>,
    /// Every value that may point into them.
    pub pointers: Vec<Value>,
    pub reads: Vec<Value>,
    pub writes: Vec<Value>,
    /// An instruction that takes the address out of sight.
    pub escape: Option<Value>,
    /// Whether one of the pointers may also point elsewhere.
    pub mixed: bool,
    /// Why each lane needs its own copy.
    pub varying: Option<CauseId>,
}

/// The operands that a pointer is made from.
fn sources(func: &Function, pointer: Value) -> &[Value] {
    let args = &func[pointer].args;
    match func[pointer].op {
        Op::Offset { .. } => &args[..1],
        Op::Select => &args[1..],
        Op::Phi(_) => args,
        _ => &[],
    }
}

pub fn find_objects(func: &Function) -> Vec<PrivateObject> {
    let users = cfg::users(func);
    let roots = func.values.iter().filter(|&(value, inst)| matches!(inst.op, Op::Slot(_)) && !users[value].is_empty());
    let roots: Vec<_> = roots.map(|(value, _)| value).collect();
    let derived =
        |pointer: Value| users[pointer].iter().copied().filter(move |&user| sources(func, user).contains(&pointer));
    let mut private = EntitySet::new();
    let mut work = roots.clone();
    while let Some(pointer) = work.pop() {
        if private.insert(pointer) {
            work.extend(derived(pointer));
        }
    }

    let mut objects = Vec::new();
    let mut seen = EntitySet::new();
    for root in roots {
        let mut object = PrivateObject::default();
        let mut work = vec![root];
        while let Some(pointer) = work.pop() {
            if !private.contains(pointer) {
                object.mixed |= !func.is_undef(pointer);
            } else if seen.insert(pointer) {
                object.add_pointer(func, pointer, &users[pointer]);
                work.extend(derived(pointer).chain(sources(func, pointer).iter().copied()));
            }
        }
        if !object.slots.is_empty() {
            objects.push(object);
        }
    }
    objects
}

impl PrivateObject {
    /// Whether more than markers refer to it.
    pub fn is_in_memory(&self) -> bool {
        !self.reads.is_empty() || !self.writes.is_empty() || self.escape.is_some()
    }

    fn add_pointer(&mut self, func: &Function, pointer: Value, users: &[Value]) {
        if let Op::Slot(slot) = func[pointer].op {
            self.slots.push(slot);
        }
        self.pointers.push(pointer);
        for &user in users {
            for position in (0..func[user].args.len()).filter(|&at| func[user].args[at] == pointer) {
                match (&func[user].op, position) {
                    (Op::Load { .. }, 0) | (Op::Copy, 1) => self.reads.push(user),
                    (Op::Store { .. } | Op::Copy | Op::Fill, 0) => self.writes.push(user),
                    (Op::Offset { .. } | Op::Select | Op::Phi(_) | Op::Compare(_) | Op::Mark(_), _) => {}
                    _ => self.escape = Some(user),
                }
            }
        }
    }

    /// The blocks from whose start a read can be reached before the object's lifetime starts anew.
    fn live_in(&self, func: &Function, flow: &Flow, homes: &Homes) -> EntitySet<Block> {
        let reads: FxHashSet<Value> = self.reads.iter().copied().collect();
        let restarts =
            |inst: Value| matches!((&func[inst].op, &self.slots[..]), (Op::Fresh(slot), [only]) if slot == only);
        let mut live = EntitySet::new();
        let mut work: Vec<_> = self.reads.iter().filter_map(|&read| homes[read]).collect();
        while let Some(block) = work.pop() {
            let first = || func[block].insts.iter().copied().find(|&inst| reads.contains(&inst) || restarts(inst));
            if !live.contains(block) && !first().is_some_and(restarts) {
                live.insert(block);
                work.extend(flow.cfg.predecessors(block));
            }
        }
        live
    }
}

type Homes = SecondaryMap<Value, Option<Block>>;

/// Gives a cause to each object that the lanes turn out not to be able to share, and returns whether there was one.
pub fn find_varying(
    func: &Function,
    flow: &Flow,
    shapes: &Shapes,
    schedule: &Schedule,
    objects: &mut [PrivateObject],
    causes: &mut Causes,
) -> bool {
    let homes = cfg::defining_blocks(func);
    let mut found = false;
    for object in objects.iter_mut().filter(|object| object.varying.is_none()) {
        let slot = object.slots[0];
        let unequal_store = || {
            object.writes.iter().find_map(|&write| {
                let at = func[write].args.iter().rposition(|&arg| !shapes[arg].is_uniform())?;
                Some((
                    write,
                    if at == 0 { Why::StoredAddress(slot) } else { Why::StoredValue(slot) },
                    Some(func[write].args[at]),
                ))
            })
        };
        let partial_store = || {
            let live = std::cell::LazyCell::new(|| object.live_in(func, flow, &homes));
            object.writes.iter().find_map(|&write| {
                let left_out =
                    schedule.get(homes[write]?)?.waiting.iter().find(|waiting| live.contains(waiting.block))?;
                let branch = left_out.parted_at.map(|branch| func[branch].terminator.operands()[0]);
                Some((write, Why::StoredBySome(slot), branch))
            })
        };
        let escape = object.escape.map(|user| (user, Why::Escapes(slot), None));
        if let Some((inst, why, because_of)) = escape.or_else(unequal_store).or_else(partial_store) {
            object.varying = Some(causes.add(inst, why, because_of));
            found = true;
        }
    }
    found
}
