//! Unroll and jam: runs several iterations of an outer loop side by side, in one copy of its control flow.

use rustc_hash::FxHashMap;

use crate::ir::{BinaryOp, Block, Builder, Comparison, Function, Op, Scalar, SlotId, Terminator, Type, Value};
use crate::legality::Rows;
use crate::loops::{Candidate, TripCount};
use crate::simplify::Hoister;
use crate::target::Target;

/// Puts a loop over whole tiles of `count` rows before the loop, which keeps the rows that are left.
pub fn jam(func: &mut Function, rows: &Rows, count: u32, target: Target) {
    Jam { nest: rows }.apply(func, count, target);
}

struct Jam<'a> {
    nest: &'a Rows<'a>,
}

impl Jam<'_> {
    fn apply(&self, func: &mut Function, rows: u32, target: Target) {
        let Candidate { preheader, header, latch, .. } = *self.nest.candidate;
        let mut build = Builder { span: func[header].span, func, block: preheader };
        let bound = Hoister::new(self.nest.candidate.func).emit(&mut build, self.nest.trip.bound, |value| {
            Some(value).filter(|&value| !self.nest.candidate.contains(value))
        });
        let count = TripCount { bound, ..self.nest.trip }.emit(&mut build, Scalar::pointer_sized(target));
        let [test, tile, rest] = ["tile.cond", "tile", "tile.end"].map(|name| build.add_block(name));
        build.jump(test);

        build.block = test;
        let zero = build.int(Type::I64, 0);
        let done = build.phi(Type::I64, [(preheader, zero)]);
        let next = build.binary_with(BinaryOp::Add, done, rows.into());
        let fits = build.compare(Comparison::ULe, next, count);
        build.branch(fits, tile, rest);

        build.block = rest;
        for &(phi, induction) in &self.nest.inductions {
            let reached = induction.advance(&mut build, induction.start, done);
            build.add_incoming(phi, rest, reached);
        }
        build.remove_incoming(header, preheader);
        build.jump(header);

        build.block = tile;
        let firsts: Vec<_> = self
            .nest
            .inductions
            .iter()
            .map(|(_, induction)| induction.advance(&mut build, induction.start, done))
            .collect();
        let mut copies: Vec<_> = (0..rows).map(|row| self.start_row(&mut build, row.into(), &firsts)).collect();
        self.copy_blocks(func, &mut copies);
        let (first, last) = (copies[0].blocks[&header], copies[0].blocks[&latch]);
        func[tile].terminator = Terminator::Jump(first);
        func[first].terminator = Terminator::Jump(copies[0].blocks[&self.nest.trip.exit.stay]);
        func[last].terminator = Terminator::Jump(test);
        func.add_incoming(done, last, next);
    }

    fn start_row(&self, build: &mut Builder, row: i64, firsts: &[Value]) -> Row {
        let mut copy = Row::default();
        for (&(phi, induction), &first) in self.nest.inductions.iter().zip(firsts) {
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
        for &slot in &self.nest.own_slots {
            let own = build.func.slots.push(build.func[slot].clone());
            let [address, own_address] = [slot, own].map(|slot| build.leaf(Op::Slot(slot), Type::PTR));
            copy.values.insert(address, own_address);
            copy.slots.insert(slot, own);
        }
        copy
    }

    fn copy_blocks(&self, func: &mut Function, rows: &mut [Row]) {
        let original = self.nest.candidate.func;
        let is_repeated = |block| self.nest.detours.iter().any(|detour| detour.blocks.contains(&block));
        // The new instructions, each with the row whose values it uses.
        let mut made = Vec::new();
        for &block in &self.nest.candidate.blocks {
            let shared = (!is_repeated(block)).then(|| func.add_block(original[block].name.clone()));
            rows.iter_mut().for_each(|row| {
                _ = row.blocks.insert(block, shared.unwrap_or_else(|| func.add_block(original[block].name.clone())))
            });
        }
        // In each row, a detour starts with the branch of the block before it and ends with the phis of the one after.
        let ends: Vec<Vec<_>> = self
            .nest
            .detours
            .iter()
            .map(|_| rows.iter().map(|_| ["row", "row.end"].map(|name| func.add_block(name))).collect())
            .collect();
        for &block in &self.nest.candidate.blocks {
            let joined = self.nest.detours.iter().position(|detour| detour.to == block);
            for &inst in &original[block].insts {
                let is_phi = matches!(original[inst].op, Op::Phi(_));
                // The marks of the loop itself stay with the loop that takes the remaining rows.
                if is_phi && block == self.nest.candidate.header
                    || matches!(original[inst].op, Op::LoopMark(_)) && self.nest.candidate.runs_once(block)
                {
                    continue;
                }
                let mut copy = None;
                for (at, row) in rows.iter_mut().enumerate() {
                    if copy.is_none() || self.nest.is_own(inst) {
                        let home = joined.filter(|_| is_phi).map_or(row.blocks[&block], |detour| ends[detour][at][1]);
                        made.push((*copy.insert(Builder::new(func, home).append(original[inst].clone())), at));
                    }
                    row.values.extend(copy.map(|copy| (inst, copy)));
                }
            }
        }

        let from_block = |block, at: usize| {
            self.nest
                .detours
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
        for &block in self.nest.candidate.blocks.iter().filter(|&&block| block != self.nest.candidate.header) {
            let detour =
                self.nest.detours.iter().position(|detour| detour.from == block || detour.blocks.contains(&block));
            for (at, row) in rows.iter().enumerate() {
                let mut terminator = original[block].terminator.clone();
                terminator.operands_mut().iter_mut().for_each(|operand| *operand = row.value(*operand));
                for target in terminator.successors_mut() {
                    *target = detour
                        .filter(|&detour| self.nest.detours[detour].to == *target)
                        .map_or(row.blocks[target], |detour| ends[detour][at][1]);
                }
                (func[from_block(block, at)].terminator, func[from_block(block, at)].span) =
                    (terminator, original[block].span);
            }
        }
        for (detour, ends) in self.nest.detours.iter().zip(&ends) {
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
