//! Whether the iterations of an outer loop can run side by side as the rows of a tile, and what each needs for itself.
//!
//! Where a branch depends on the row, the blocks up to the point where its sides meet belong to each row.

use cranelift_entity::EntitySet;

use crate::ir::{Block, Op, SlotId, Value};
use crate::lanes::Schedule;
use crate::loops::{Candidate, Induction, TripCount};
use crate::remark::RowObstacle;
use crate::simplify::Context;

pub struct Rows<'a> {
    pub candidate: &'a Candidate<'a>,
    pub trip: TripCount,
    pub inductions: Vec<(Value, Induction)>,
    /// The values that each row needs for itself.
    own: EntitySet<Value>,
    pub own_slots: Vec<SlotId>,
    pub detours: Vec<Detour>,
}

/// Blocks that each row runs for itself. They are entered from the end of `from`, and all lead to `to`.
pub struct Detour {
    pub from: Block,
    pub blocks: Vec<Block>,
    pub to: Block,
}

impl<'a> Rows<'a> {
    pub fn of(candidate: &'a Candidate<'a>, context: Context) -> Result<Self, RowObstacle> {
        let func = candidate.func;
        let is_plain = |trip: &TripCount| {
            candidate.exits.len() == 1 && trip.exit.from == candidate.header && trip.counter.step.value.is_none()
        };
        let trip = TripCount::find(candidate).filter(is_plain).ok_or(RowObstacle::UnknownCount)?;
        let induction = |&phi: &Value| {
            let induction = if phi == trip.phi {
                Some(trip.counter)
            } else {
                Induction::find(candidate, phi).filter(|found| found.step.value.is_none())
            };
            Ok((phi, induction.ok_or_else(|| RowObstacle::Carried(func[phi].name.clone()))?))
        };
        let inductions = func.phis(candidate.header).iter().map(induction).collect::<Result<_, RowObstacle>>()?;
        let own_slots = candidate
            .insts()
            .filter_map(|inst| if let Op::Fresh(slot) = func[inst].op { Some(slot) } else { None })
            .collect();
        let mut rows = Self { candidate, trip, inductions, own: EntitySet::new(), own_slots, detours: Vec::new() };
        rows.own.extend(func.phis(candidate.header).iter().copied());
        while rows.spread() | rows.find_detours()? {}

        let repeats_marked = rows
            .detours
            .iter()
            .flat_map(|detour| &detour.blocks)
            .flat_map(|&block| &func[block].insts)
            .any(|&inst| context.marks_simd_loop(&func[inst].op));
        if repeats_marked { Err(RowObstacle::InnerLoopDiffers) } else { Ok(rows) }
    }

    pub fn is_own(&self, value: Value) -> bool {
        self.own.contains(value)
            || matches!(self.candidate.func[value].op, Op::Slot(slot) | Op::Fresh(slot) if self.own_slots.contains(&slot))
    }

    fn spread(&mut self) -> bool {
        let func = self.candidate.func;
        let mut changed = false;
        for inst in self.candidate.insts() {
            let op = &func[inst].op;
            let happens_each_time = op.has_effect() && !op.is_marker();
            if happens_each_time || func[inst].args.iter().any(|&arg| self.is_own(arg)) {
                changed |= self.own.insert(inst);
            }
        }
        changed
    }

    /// Rows part and meet just as lanes do, so the schedule shows where.
    fn find_detours(&mut self) -> Result<bool, RowObstacle> {
        let (func, flow) = (self.candidate.func, self.candidate.flow);
        let parts = |block: Block| {
            block != self.candidate.header
                && self.candidate.blocks.contains(&block)
                && func[block].terminator.operands().iter().any(|&operand| self.is_own(operand))
        };
        let schedule = Schedule::new(func, flow, parts, |_| false);
        let is_parted = |block: Block| schedule.get(block).is_none_or(|visit| !visit.waiting.is_empty());
        let order = &flow.order.blocks;
        let mut detours = Vec::new();
        for at in (1..order.len()).filter(|&at| is_parted(order[at]) && !is_parted(order[at - 1])) {
            let blocks: Vec<_> = order[at..].iter().copied().take_while(|&block| is_parted(block)).collect();
            let (from, &to) = (order[at - 1], order.get(at + blocks.len()).ok_or(RowObstacle::TangledPaths)?);
            let is_inside = |block: &Block| *block == from || blocks.contains(block);
            let enters_once =
                blocks.iter().chain([&to]).all(|&block| flow.cfg.predecessors(block).iter().all(is_inside));
            let leaves_once = blocks
                .iter()
                .chain([&from])
                .all(|&block| func.successors(block).iter().all(|next| *next == to || blocks.contains(next)));
            if !(enters_once && leaves_once && from != self.candidate.header) {
                return Err(RowObstacle::TangledPaths);
            }
            detours.push(Detour { from, blocks, to });
        }
        let inside = detours
            .iter()
            .flat_map(|detour| detour.blocks.iter().flat_map(|&block| &func[block].insts).chain(func.phis(detour.to)));
        let changed = inside.fold(false, |changed, &inst| self.own.insert(inst) | changed);
        self.detours = detours;
        Ok(changed)
    }
}
