//! How each load and store becomes vector code. The cost model prices these descriptions, and the widener emits them.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::groups::{Group, Groups};
use super::planner::Planner;
use crate::ir::{Access, Block, Function, LaneOp, Op, Value};
use crate::lanes::{self, AccessPattern, Shapes};
use crate::machine::Machine;

/// The lanes that one row of the table for [`Pieces`] serves.
pub const TABLE_LANES: u32 = 8;
/// With fewer, waiting for the buffer costs what it saves.
const FEWEST_BUFFERED_PIECES: u32 = 4;
/// Moving one lane to its place: an extraction, a select and a store.
const PACKED_LANE: f32 = 3.0;
/// A load and a store.
const COPY: f32 = 2.0;
/// Finding the last active lane, taking its value and storing it.
const LAST_LANE_STORE: f32 = 3.0;

#[derive(Clone)]
pub enum Lowering {
    /// One scalar access serves all lanes.
    Scalar,
    Contiguous,
    /// Contiguous, with the lanes reversed.
    Reversed,
    /// Wide accesses and shuffles serve its whole group. Loads are put together from segments of so many lanes.
    Interleaved {
        group: Rc<Group>,
        segment: u32,
    },
    /// Each lane moves the short row of its group at once, and the rows are transposed in registers.
    Rows(Rc<Group>),
    /// A store whose active lanes go to consecutive places.
    Packed(Packing),
    /// A gather or a scatter.
    Scattered,
}

#[derive(Clone, Copy)]
pub enum Packing {
    OneByOne,
    /// Each piece is packed and stored.
    InRegisters(Pieces),
    /// The pieces are packed into a buffer on the stack, which is copied in whole registers.
    ThroughBuffer(Pieces),
}

/// The lanes that are packed at once, by the machine's own instruction or by a table.
#[derive(Clone, Copy)]
pub struct Pieces {
    pub lanes: u32,
    pub by_instruction: bool,
}

/// A block of a lane function, at one width.
pub struct BlockInLanes<'a> {
    pub func: &'a Function,
    pub shapes: &'a Shapes,
    pub block: Block,
    pub width: u32,
    pub machine: Machine,
}

impl BlockInLanes<'_> {
    pub fn groups(&self) -> Groups {
        Groups::find(self.func, self.shapes, self.block, self.machine, self.width)
    }

    /// `None` for all but the loads and stores that are not volatile. With `masked`, some lanes may be inactive.
    pub fn lowering(&self, inst: Value, groups: &Groups, masked: bool) -> Option<Lowering> {
        let access = self.func.access(inst).filter(|access| !access.is_volatile)?;
        let bytes = access.bytes(self.machine.target);
        Some(match AccessPattern::of(self.shapes[access.address], bytes.into()) {
            AccessPattern::Uniform => Lowering::Scalar,
            AccessPattern::Contiguous => Lowering::Contiguous,
            AccessPattern::Reversed => Lowering::Reversed,
            AccessPattern::Scattered if self.is_packed(inst) => Lowering::Packed(self.packing(inst, bytes)),
            AccessPattern::Interleaved(_) | AccessPattern::Scattered => {
                groups.of(inst).and_then(|group| self.in_group(access, group, masked)).unwrap_or(Lowering::Scattered)
            }
        })
    }

    fn in_group(&self, access: Access, group: Rc<Group>, masked: bool) -> Option<Lowering> {
        let Self { machine, width, .. } = *self;
        if group.is_scattered {
            return Some(Lowering::Rows(group));
        }
        let pays = match access.is_store {
            true => {
                machine.stores_around_gaps() || group.is_dense() && (!masked || machine.masks_accesses_of(group.bytes))
            }
            false => !masked || machine.has_masked_access(),
        };
        let crosses_segments = machine.shuffle_segment_bytes < machine.register_bytes && group.factor > 2;
        let segment = if crosses_segments && !masked { machine.shuffle_segment_bytes / group.bytes } else { width };
        pays.then(|| Lowering::Interleaved { group, segment: segment.min(width) })
    }

    /// A rank counts the lanes of its own block.
    fn is_packed(&self, store: Value) -> bool {
        let func = self.func;
        lanes::is_compressed(func, self.shapes, store, self.machine.target)
            && func[self.block].insts.iter().any(|&inst| func[inst].op == Op::Lane(LaneOp::Rank))
    }

    /// Only words and longer elements can be packed in registers.
    fn pieces(&self, bytes: u32) -> Option<Pieces> {
        let by_instruction = self.machine.has_compress && bytes * self.width >= 16;
        let in_register = (self.machine.register_bytes / bytes).min(self.width);
        let lanes = if by_instruction { in_register } else { in_register.min(TABLE_LANES) };
        (bytes >= 4 && lanes > 1).then_some(Pieces { lanes, by_instruction })
    }

    fn packing(&self, store: Value, bytes: u32) -> Packing {
        let Some(pieces) = self.pieces(bytes) else { return Packing::OneByOne };
        let needs_no_mask = self.func[store].flags.has_slack;
        if needs_no_mask || self.machine.stores_around_gaps() {
            Packing::InRegisters(pieces)
        } else if self.width >= FEWEST_BUFFERED_PIECES * pieces.lanes {
            Packing::ThroughBuffer(pieces)
        } else if self.machine.has_masked_access() {
            Packing::InRegisters(pieces)
        } else {
            Packing::OneByOne
        }
    }

    fn any_packing(&self, store: Value, dice: &mut Rng) -> Packing {
        let pieces = self.func.access(store).and_then(|access| self.pieces(access.bytes(self.machine.target)));
        match (pieces, dice.u8(..3)) {
            (Some(pieces), 0) => Packing::InRegisters(pieces),
            (Some(pieces), 1) => Packing::ThroughBuffer(pieces),
            _ => Packing::OneByOne,
        }
    }

    /// The access's cost in all lanes. Each member of a group has its share.
    pub fn price(&self, access: Access, lowering: &Lowering, masked: bool) -> f32 {
        let Self { machine, width, .. } = *self;
        let bytes = access.bytes(machine.target);
        let registers = machine.registers_for(bytes, width) as f32;
        let lane_by_lane = machine.costs.scattered_lane * width as f32;
        let is_emulated = masked && !machine.masks_accesses_of(bytes);
        match lowering {
            Lowering::Scalar if access.is_store => LAST_LANE_STORE,
            Lowering::Scalar => 1.0,
            Lowering::Contiguous if is_emulated && !access.is_store => machine.costs.page_test + registers,
            Lowering::Contiguous | Lowering::Reversed | Lowering::Interleaved { .. } if is_emulated => lane_by_lane,
            Lowering::Contiguous => registers,
            Lowering::Reversed => 2.0 * registers,
            Lowering::Interleaved { group, .. } => (group.factor + 1) as f32 * registers,
            Lowering::Rows(row) => {
                let shuffles = (row.factor * row.factor.ilog2()) as f32 * registers;
                (lane_by_lane + shuffles) / row.members.len() as f32
            }
            Lowering::Packed(Packing::OneByOne) => PACKED_LANE * width as f32,
            Lowering::Packed(Packing::InRegisters(pieces)) => machine.costs.pack * (width / pieces.lanes) as f32,
            Lowering::Packed(Packing::ThroughBuffer(pieces)) => {
                (machine.costs.pack + COPY) * (width / pieces.lanes) as f32
            }
            Lowering::Scattered => lane_by_lane,
        }
    }
}

/// The lowering of each access of a linearized lane function: for a mask with all lanes, and for any other.
pub struct AccessPlan(FxHashMap<Value, [Lowering; 2]>);

impl AccessPlan {
    pub fn of(&self, access: Value, masked: bool) -> &Lowering {
        &self.0[&access][usize::from(masked)]
    }
}

pub fn plan_accesses(func: &Function, shapes: &Shapes, planner: &Planner) -> AccessPlan {
    let width = func.lanes.as_ref().expect("only lane functions are planned").width;
    let mut dice = planner.dice(func, "accesses");
    let mut lowerings = FxHashMap::default();
    for &block in &func.layout {
        let in_lanes = BlockInLanes { func, shapes, block, width, machine: planner.machine };
        let goes_without_groups = dice.as_mut().is_some_and(|dice| dice.u8(..4) == 0);
        let groups = if goes_without_groups { Groups::default() } else { in_lanes.groups() };
        for &inst in &func[block].insts {
            let mut lowering = |masked| match (in_lanes.lowering(inst, &groups, masked)?, &mut dice) {
                (Lowering::Packed(_), Some(dice)) => Some(Lowering::Packed(in_lanes.any_packing(inst, dice))),
                (lowering, _) => Some(lowering),
            };
            lowerings.extend(lowering(false).zip(lowering(true)).map(|(whole, masked)| (inst, [whole, masked])));
        }
    }
    AccessPlan(lowerings)
}
