//! Finds the accesses of a block that lie next to each other in each lane, and can be served together.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{Block, Function, Value};
use crate::lanes::{AccessPattern, Shapes};
use crate::legality::LaneAccess;
use crate::machine::Machine;

/// Loads, or stores, of one size that move through memory together.
pub struct Group {
    /// Each access with its element's place, from 0, in the order of the block.
    pub members: Vec<(Value, u32)>,
    /// The elements in one struct; or, if the lanes are scattered, in the row from the first member to the last.
    pub factor: u32,
    pub bytes: u32,
    pub is_scattered: bool,
}

impl Group {
    pub fn first(&self) -> Value {
        self.members[0].0
    }

    pub fn last(&self) -> Value {
        self.members[self.members.len() - 1].0
    }

    pub fn is_dense(&self) -> bool {
        self.members.len() == self.factor as usize
    }
}

/// The group of each interleaved or scattered access in one block.
#[derive(Default)]
pub struct Groups(FxHashMap<Value, Rc<Group>>);

impl Groups {
    /// How far a group may reach through its block.
    const REACH: usize = 64;
    /// The longest row of bytes or shorts.
    const NARROW_ROW_BYTES: u32 = 16;

    pub fn find(func: &Function, shapes: &Shapes, block: Block, machine: Machine, width: u32) -> Self {
        let touches_memory = |&inst: &Value| func[inst].op.reads_memory() || func[inst].op.writes_memory();
        let accesses: Vec<_> = func[block]
            .insts
            .iter()
            .copied()
            .filter(touches_memory)
            .map(|inst| LaneAccess::of(func, shapes, inst, machine.target))
            .collect();
        let mut groups = Self::default();
        for (at, first) in accesses.iter().enumerate().filter_map(|(at, access)| Some((at, access.as_ref()?))) {
            let grow = |factor| {
                groups.grow(func, first, accesses[at + 1..].iter().take(Self::REACH).map_while(Option::as_ref), factor)
            };
            // A row has both its ends, so that it reads no more than its members do; and to store it, all between.
            let is_row = |group: &Group| {
                let has_ends = group.members.iter().any(|&(_, place)| place == group.factor - 1);
                has_ends && (!first.is_store || group.is_dense())
            };
            let group = match AccessPattern::of(shapes[func[first.inst].args[0]], first.bytes.into()) {
                _ if groups.0.contains_key(&first.inst) => None,
                AccessPattern::Interleaved(factor) => Some(grow(factor)),
                AccessPattern::Scattered => {
                    let row_bytes = if first.bytes >= 4 { machine.word_row_bytes } else { Self::NARROW_ROW_BYTES };
                    let lengths = (1..=(row_bytes / first.bytes).min(width).ilog2()).rev().map(|bits| 1 << bits);
                    lengths.map(grow).find(is_row).map(|row| Group { is_scattered: true, ..row })
                }
                _ => None,
            };
            if let Some(group) = group.map(Rc::new) {
                groups.0.extend(group.members.iter().map(|&(member, _)| (member, group.clone())));
            }
        }
        groups
    }

    pub fn of(&self, access: Value) -> Option<Rc<Group>> {
        self.0.get(&access).cloned()
    }

    /// The loads move up to the first of them, and the stores down to the last.
    fn grow<'a>(
        &self,
        func: &Function,
        first: &'a LaneAccess,
        later: impl Iterator<Item = &'a LaneAccess>,
        factor: u32,
    ) -> Group {
        let mut members = vec![(first, 0)];
        let mut passed = Vec::<&LaneAccess>::new();
        let bytes = i64::from(first.bytes);
        for next in later {
            let alike =
                next.is_store == first.is_store && next.bytes == first.bytes && !self.0.contains_key(&next.inst);
            let place = first
                .address
                .distance_to(&next.address)
                .filter(|distance| alike && distance % bytes == 0)
                .map(|distance| distance / bytes);
            let fits =
                |&place: &i64| members.iter().all(|&(_, other)| (1..factor.into()).contains(&place.abs_diff(other)));
            match place.filter(fits) {
                Some(place) if first.is_store || !passed.iter().any(|other| other.conflicts_with(func, next)) => {
                    members.push((next, place))
                }
                _ if first.is_store && members.iter().any(|(member, _)| member.conflicts_with(func, next)) => break,
                _ => passed.push(next),
            }
        }
        let lowest = members.iter().map(|&(_, place)| place).min().unwrap_or(0);
        Group {
            members: members.iter().map(|(member, place)| (member.inst, (place - lowest) as u32)).collect(),
            factor,
            bytes: first.bytes,
            is_scattered: false,
        }
    }
}
