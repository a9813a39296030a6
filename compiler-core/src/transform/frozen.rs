//! Values that a lane takes out of a divergent loop just as it had them at the top of its last iteration.
//!
//! Rather than being blended at every exit, such a value is changed at the latch, in the lanes that go round again.
//! In the others it stays frozen.

use rustc_hash::FxHashMap;

use super::masks::Masks;
use crate::cfg::Flow;
use crate::ir::{BinaryOp, Block, Op, Value};
use crate::lanes::{Schedule, Shape};

/// For each header: a phi of the scalar loop, and the varying phi that holds it for all lanes, which may be the same.
pub struct Frozen(FxHashMap<Block, Vec<(Value, Value)>>);

impl Frozen {
    /// Removes the phis of the exits that it serves, and returns what replaces them.
    pub fn new(masks: &mut Masks, flow: &Flow, schedule: &Schedule) -> (Self, FxHashMap<Value, Value>) {
        let (mut frozen, mut replacements) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        for id in flow.loops.iter() {
            let header = flow.loops[id].header;
            // After an exit that leaves an outer loop too, this loop may run again for other lanes.
            let exits = schedule.divergent_exits[id]
                .iter()
                .filter(|exit| flow.loops.innermost(exit.block) == flow.loops[id].parent);
            for phi in exits.flat_map(|exit| masks.func.phis(exit.block)).copied().collect::<Vec<_>>() {
                let func = &mut *masks.func;
                let inner = func[phi].args[0];
                if !masks.shapes[phi].is_varying()
                    || !func.phis(header).contains(&inner)
                    || func[phi].args.iter().any(|&arg| arg != inner)
                {
                    continue;
                }
                let known = frozen.entry(header).or_default();
                let holder =
                    known.iter().find(|&&(scalar, _)| scalar == inner).map(|&(_, holder)| holder).unwrap_or_else(
                        || {
                            let mut holder = inner;
                            if !masks.shapes[inner].is_varying() {
                                holder = func.values.push(func[inner].clone());
                                func[header].insts.insert(0, holder);
                                masks.shapes[holder] = Shape::VARYING;
                            }
                            known.push((inner, holder));
                            holder
                        },
                    );
                replacements.insert(phi, holder);
            }
        }
        masks.func.retain_insts(|inst, _| !replacements.contains_key(&inst));
        (Self(frozen), replacements)
    }

    /// `staying` is the mask of the latch.
    pub fn update(&self, masks: &mut Masks, header: Block, latch: Block, staying: Value) {
        for &(scalar, holder) in self.0.get(&header).into_iter().flatten() {
            let (mut next, ty) = (masks.func.incoming_from(scalar, latch), masks.func.ty(holder));
            // A counter equals its holder in the lanes that stay, and adding under a mask saves a broadcast and a blend.
            if holder != scalar
                && let (op @ Op::Binary(BinaryOp::Add), &[counter, step]) =
                    (masks.func[next].op.clone(), &masks.func[next].args[..])
                && counter == scalar
                && masks.func.as_int(step).is_some()
            {
                next = masks.total(latch, op, &[holder, step], ty, Shape::VARYING);
            }
            let kept = masks.total(latch, Op::Select, &[staying, next, holder], ty, Shape::VARYING);
            masks.func[kept].name = masks.func[holder].name.clone();
            let at =
                masks.func.incoming(holder).position(|(from, _)| from == latch).expect("the latch leads to the header");
            masks.func[holder].args[at] = kept;
        }
    }
}
