//! Gives a predicated block an unmasked twin, which runs in its place when all lanes are active (Moll's thesis, §9.3).
//! Only one of the two runs, and for the whole group, so lane operations see the same lanes as before.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::masks::Masks;
use crate::cfg::Cfg;
use crate::ir::{Block, Function, LaneOp, Op, Terminator, Type};
use crate::lanes::{Shape, Shapes};
use crate::simplify::{self, Copier};

/// Needs a linearized function.
pub fn add_unmasked_versions(func: &mut Function, shapes: &mut Shapes, blocks: &EntitySet<Block>) {
    let mut merged = FxHashMap::default();
    let mut inside = Vec::new();
    for block in blocks.iter() {
        let Some(predicate) = func[block].predicate else { continue };
        let first = func[block]
            .insts
            .iter()
            .take_while(|&&inst| func[inst].total || matches!(func[inst].op, Op::Phi(_)))
            .count();
        let masked = func.split_block(block, first);
        let governed = func[masked].insts.iter().take_while(|&&inst| !func[inst].total).count();
        let after = func.split_block(masked, governed);
        func[masked].terminator = Terminator::Jump(after);
        let mut copier = Copier::default();
        copier.copy_within(func, &[masked]);
        let unmasked = copier.blocks[&masked];
        func[unmasked].name = format!("{}.all", func[block].name).into();
        func[unmasked].predicate = None;

        let all = Masks { func, shapes }.total(block, Op::Lane(LaneOp::All), &[predicate], Type::BOOL, Shape::UNIFORM);
        func[block].terminator = Terminator::branch(all, unmasked, masked);
        let mut phis = FxHashMap::default();
        for value in func[masked].insts.clone() {
            shapes[copier.value(value)] = shapes[value];
            if func.ty(value) != Type::VOID {
                let phi = func.add_phi(after, func.ty(value), func[value].span);
                shapes[phi] = shapes[value];
                phis.insert(value, phi);
            }
        }
        // The rest of the function uses the phis. The block itself keeps using its own values, so they are set aside.
        inside.push((masked, unmasked, std::mem::take(&mut func[masked].insts), phis.clone(), copier));
        merged.extend(phis);
    }
    func.replace_uses(&merged);
    for (masked, unmasked, insts, phis, copier) in inside {
        func[masked].insts = insts;
        func.map_operands_in(masked, |value| {
            merged.get(&value).filter(|_| !phis.contains_key(&value)).copied().unwrap_or(value)
        });
        for (value, phi) in phis {
            func.add_incoming(phi, masked, value);
            func.add_incoming(phi, unmasked, copier.value(value));
        }
    }
    func.layout = Cfg::new(func).blocks;
    simplify::remove_dead_code(func);
}
