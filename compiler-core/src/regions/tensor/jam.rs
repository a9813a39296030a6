//! Runs several iterations of an outer loop side by side, in one copy of its control flow.
//!
//! Where a branch depends on the row, the blocks up to the point where its sides meet are repeated for each row.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::alias::Address;
use crate::ir::{BinaryOp, Block, Builder, Comparison, Function, Op, Scalar, SlotId, Terminator, Type, Value};
use crate::lanes::Schedule;
use crate::plan::Reuse;
use crate::regions::candidate::Candidate;
use crate::regions::hoist::Hoister;
use crate::regions::induction::Induction;
use crate::regions::trip::TripCount;
use crate::simplify::Context;
use crate::target::Target;

pub struct Jam<'a> {
    candidate: &'a Candidate<'a>,
    trip: TripCount,
    inductions: Vec<(Value, Induction)>,
    /// The values that each row needs for itself.
    own: EntitySet<Value>,
    own_slots: Vec<SlotId>,
    detours: Vec<Detour>,
}

/// Blocks that each row runs for itself. They are entered from the end of `from`, and all lead to `to`.
struct Detour {
    from: Block,
    blocks: Vec<Block>,
    to: Block,
}

impl<'a> Jam<'a> {
    pub fn plan(candidate: &'a Candidate<'a>, context: Context) -> Result<Self, String> {
        let func = candidate.func;
        let is_plain = |trip: &TripCount| {
            candidate.exits.len() == 1 && trip.exit.from == candidate.header && trip.counter.step.value.is_none()
        };
        let trip = TripCount::find(candidate)
            .filter(is_plain)
            .ok_or("its number of iterations is not known when it starts")?;
        let induction = |&phi: &Value| {
            let induction = if phi == trip.phi {
                Some(trip.counter)
            } else {
                Induction::find(candidate, phi).filter(|found| found.step.value.is_none())
            };
            Ok((
                phi,
                induction.ok_or_else(|| format!("{} passes from one of them to the next", candidate.describe(phi)))?,
            ))
        };
        let inductions = func.phis(candidate.header).iter().map(induction).collect::<Result<_, String>>()?;
        let own_slots = candidate
            .insts()
            .filter_map(|inst| if let Op::Fresh(slot) = func[inst].op { Some(slot) } else { None })
            .collect();
        let mut jam = Self { candidate, trip, inductions, own: EntitySet::new(), own_slots, detours: Vec::new() };
        jam.own.extend(func.phis(candidate.header).iter().copied());
        while jam.spread() | jam.find_detours()? {}

        let repeats_marked = jam
            .detours
            .iter()
            .flat_map(|detour| &detour.blocks)
            .flat_map(|&block| &func[block].insts)
            .any(|&inst| context.marks_simd_loop(&func[inst].op));
        if repeats_marked {
            Err("the bounds of the marked loop, or whether it runs, depend on it".to_owned())
        } else {
            Ok(jam)
        }
    }

    fn is_own(&self, value: Value) -> bool {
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
    fn find_detours(&mut self) -> Result<bool, String> {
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
            let tangled = || "its iterations take paths that do not meet in one place".to_owned();
            let (from, &to) = (order[at - 1], order.get(at + blocks.len()).ok_or_else(tangled)?);
            let is_inside = |block: &Block| *block == from || blocks.contains(block);
            let enters_once =
                blocks.iter().chain([&to]).all(|&block| flow.cfg.predecessors(block).iter().all(is_inside));
            let leaves_once = blocks
                .iter()
                .chain([&from])
                .all(|&block| func.successors(block).iter().all(|next| *next == to || blocks.contains(next)));
            if !(enters_once && leaves_once && from != self.candidate.header) {
                return Err(tangled());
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

    /// What rows that run together have to gain from one another.
    pub fn reuse(&self, target: Target) -> Reuse {
        let func = self.candidate.func;
        let mut reuse = Reuse { adjacent_bytes: None, size: 0 };
        for inst in self.candidate.insts().filter(|&inst| !func[inst].op.is_marker()) {
            reuse.size += 1;
            let data = match func[inst].op {
                Op::Load { .. } => inst,
                Op::Store { .. } => func[inst].args[1],
                _ => continue,
            };
            let bytes = func.ty(data).bytes(target);
            let Address { terms, .. } = Address::of(func, func[inst].args[0]);
            // Next to its neighbour in the next row, and far from that in the next lane.
            let is_innermost_counter = |value: Value| matches!(func[value].op, Op::Phi(_)) && !self.is_own(value);
            let follows_row = terms.contains(&(self.trip.phi, bytes.into()));
            if follows_row
                && terms.len() > 1
                && !terms.iter().any(|&(index, scale)| is_innermost_counter(index) && scale <= bytes.into())
            {
                reuse.adjacent_bytes = Some(bytes);
            }
        }
        reuse
    }

    /// Puts a loop over whole tiles before the loop, which keeps the rows that are left.
    pub fn apply(&self, func: &mut Function, rows: u32, target: Target) {
        let Candidate { preheader, header, latch, .. } = *self.candidate;
        let mut build = Builder { span: func[header].span, func, block: preheader };
        let bound = Hoister::new(self.candidate.func)
            .emit(&mut build, self.trip.bound, |value| Some(value).filter(|&value| !self.candidate.contains(value)));
        let count = TripCount { bound, ..self.trip }.emit(&mut build, Scalar::pointer_sized(target));
        let [test, tile, rest] = ["tile.cond", "tile", "tile.end"].map(|name| build.add_block(name));
        build.jump(test);

        build.block = test;
        let zero = build.int(Type::I64, 0);
        let done = build.phi(Type::I64, [(preheader, zero)]);
        let next = build.binary_with(BinaryOp::Add, done, rows.into());
        let fits = build.compare(Comparison::ULe, next, count);
        build.branch(fits, tile, rest);

        build.block = rest;
        for &(phi, induction) in &self.inductions {
            let reached = induction.advance(&mut build, induction.start, done);
            build.add_incoming(phi, rest, reached);
        }
        build.remove_incoming(header, preheader);
        build.jump(header);

        build.block = tile;
        let firsts: Vec<_> =
            self.inductions.iter().map(|(_, induction)| induction.advance(&mut build, induction.start, done)).collect();
        let mut copies: Vec<_> = (0..rows).map(|row| self.start_row(&mut build, row.into(), &firsts)).collect();
        self.copy_blocks(func, &mut copies);
        let (first, last) = (copies[0].blocks[&header], copies[0].blocks[&latch]);
        func[tile].terminator = Terminator::Jump(first);
        func[first].terminator = Terminator::Jump(copies[0].blocks[&self.trip.exit.stay]);
        func[last].terminator = Terminator::Jump(test);
        func.add_incoming(done, last, next);
    }

    fn start_row(&self, build: &mut Builder, row: i64, firsts: &[Value]) -> Row {
        let mut copy = Row::default();
        for (&(phi, induction), &first) in self.inductions.iter().zip(firsts) {
            let distance = induction.step.factor.wrapping_mul(row);
            let value = if build.ty(phi) == Type::PTR {
                build.offset_by(first, distance)
            } else {
                build.binary_with(BinaryOp::Add, first, distance)
            };
            if matches!(build[value].op, Op::Binary(_)) {
                build[value].flags.no_signed_wrap =
                    induction.signed_exact && build.as_int(build[value].args[1]) == Some(distance);
            }
            build[value].name = build[phi].name.clone();
            copy.values.insert(phi, value);
        }
        for &slot in &self.own_slots {
            let own = build.func.slots.push(build.func[slot].clone());
            let [address, own_address] = [slot, own].map(|slot| build.leaf(Op::Slot(slot), Type::PTR));
            copy.values.insert(address, own_address);
            copy.slots.insert(slot, own);
        }
        copy
    }

    fn copy_blocks(&self, func: &mut Function, rows: &mut [Row]) {
        let original = self.candidate.func;
        let is_repeated = |block| self.detours.iter().any(|detour| detour.blocks.contains(&block));
        // The new instructions, each with the row whose values it uses.
        let mut made = Vec::new();
        for &block in &self.candidate.blocks {
            let shared = (!is_repeated(block)).then(|| func.add_block(original[block].name.clone()));
            rows.iter_mut().for_each(|row| {
                _ = row.blocks.insert(block, shared.unwrap_or_else(|| func.add_block(original[block].name.clone())))
            });
        }
        // In each row, a detour starts with the branch of the block before it and ends with the phis of the one after.
        let ends: Vec<Vec<_>> = self
            .detours
            .iter()
            .map(|_| rows.iter().map(|_| ["row", "row.end"].map(|name| func.add_block(name))).collect())
            .collect();
        for &block in &self.candidate.blocks {
            let joined = self.detours.iter().position(|detour| detour.to == block);
            for &inst in &original[block].insts {
                let is_phi = matches!(original[inst].op, Op::Phi(_));
                // The marks of the loop itself stay with the loop that takes the remaining rows.
                if is_phi && block == self.candidate.header
                    || matches!(original[inst].op, Op::LoopMark(_)) && self.candidate.runs_once(block)
                {
                    continue;
                }
                let mut copy = None;
                for (at, row) in rows.iter_mut().enumerate() {
                    if copy.is_none() || self.is_own(inst) {
                        let home = joined.filter(|_| is_phi).map_or(row.blocks[&block], |detour| ends[detour][at][1]);
                        made.push((*copy.insert(Builder::new(func, home).append(original[inst].clone())), at));
                    }
                    row.values.extend(copy.map(|copy| (inst, copy)));
                }
            }
        }

        let from_block = |block, at: usize| {
            self.detours
                .iter()
                .position(|detour| detour.from == block)
                .map_or(rows[at].blocks[&block], |detour| ends[detour][at][0])
        };
        for (inst, at) in made {
            func[inst].args.iter_mut().for_each(|arg| *arg = rows[at].value(*arg));
            match &mut func[inst].op {
                Op::Phi(blocks) => blocks.iter_mut().for_each(|block| *block = from_block(*block, at)),
                Op::Fresh(slot) => *slot = rows[at].slots[slot],
                _ => {}
            }
        }
        for &block in self.candidate.blocks.iter().filter(|&&block| block != self.candidate.header) {
            let detour = self.detours.iter().position(|detour| detour.from == block || detour.blocks.contains(&block));
            for (at, row) in rows.iter().enumerate() {
                let mut terminator = original[block].terminator.clone();
                terminator.operands_mut().iter_mut().for_each(|operand| *operand = row.value(*operand));
                for target in terminator.successors_mut() {
                    *target = detour
                        .filter(|&detour| self.detours[detour].to == *target)
                        .map_or(row.blocks[target], |detour| ends[detour][at][1]);
                }
                (func[from_block(block, at)].terminator, func[from_block(block, at)].span) =
                    (terminator, original[block].span);
            }
        }
        for (detour, ends) in self.detours.iter().zip(&ends) {
            let starts = ends.iter().map(|[start, _]| *start).chain([rows[0].blocks[&detour.to]]);
            let befores = [rows[0].blocks[&detour.from]].into_iter().chain(ends.iter().map(|[_, end]| *end));
            befores.zip(starts).for_each(|(before, start)| func[before].terminator = Terminator::Jump(start));
        }
    }
}

/// What each value, block and slot of the loop has become in one row.
#[derive(Default)]
struct Row {
    values: FxHashMap<Value, Value>,
    blocks: FxHashMap<Block, Block>,
    slots: FxHashMap<SlotId, SlotId>,
}

impl Row {
    fn value(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }
}
