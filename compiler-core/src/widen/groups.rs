//! Accesses to the members of an array of structs, served together by wide accesses and shuffles.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::widener::Widener;
use crate::alias::{Address, Aliases};
use crate::analysis::{AccessPattern, Shapes};
use crate::ir::{Block, Cast, Function, Op, Scalar, Value};
use crate::target::Target;

/// Loads, or stores, of one size that step through memory together.
struct Group {
    /// Each access with its element's place in the struct, from 0, in the order of the block.
    members: Vec<(Value, u32)>,
    /// The elements in one struct.
    factor: u32,
    bytes: u32,
}

/// The group of each interleaved access in one block.
#[derive(Default)]
pub struct Groups(FxHashMap<Value, Rc<Group>>);

struct Access {
    inst: Value,
    address: Address,
    bytes: u32,
    stride: Option<i64>,
    is_store: bool,
}

impl Access {
    fn of(func: &Function, shapes: &Shapes, inst: Value, target: Target) -> Option<Self> {
        let (data, is_store) = match func[inst].op {
            Op::Load { volatile: false } => (inst, false),
            Op::Store { volatile: false } => (func[inst].args[1], true),
            _ => return None,
        };
        let address = func[inst].args[0];
        Some(Self {
            inst,
            address: Address::of(func, address),
            bytes: func.ty(data).bytes(target),
            stride: shapes[address].stride,
            is_store,
        })
    }

    /// Whether the order of the two matters, in any pair of lanes.
    fn conflicts_with(&self, func: &Function, other: &Self) -> bool {
        let overlap = match (self.address.distance_to(&other.address), self.stride) {
            (Some(distance), Some(stride)) if stride > 0 => {
                let after = distance.rem_euclid(stride);
                after < self.bytes.into() || after + i64::from(other.bytes) > stride
            }
            _ => Aliases::new(func).may_share_object(self.address.root, other.address.root),
        };
        overlap && (self.is_store || other.is_store)
    }
}

impl Groups {
    /// How far a group may reach through its block.
    const REACH: usize = 64;

    pub fn find(func: &Function, shapes: &Shapes, block: Block, target: Target) -> Self {
        let touches_memory = |&inst: &Value| func[inst].op.reads_memory() || func[inst].op.writes_memory();
        let accesses: Vec<_> = func[block]
            .insts
            .iter()
            .copied()
            .filter(touches_memory)
            .map(|inst| Access::of(func, shapes, inst, target))
            .collect();
        let mut groups = Self::default();
        for (at, first) in accesses.iter().enumerate().filter_map(|(at, access)| Some((at, access.as_ref()?))) {
            let pattern = AccessPattern::of(shapes[func[first.inst].args[0]], first.bytes.into());
            if let (AccessPattern::Interleaved(factor), false) = (pattern, groups.0.contains_key(&first.inst)) {
                let later = accesses[at + 1..].iter().take(Self::REACH).map_while(Option::as_ref);
                let group = Rc::new(groups.grow(func, first, later, factor));
                groups.0.extend(group.members.iter().map(|&(member, _)| (member, group.clone())));
            }
        }
        groups
    }

    /// The loads move up to the first of them, and the stores down to the last.
    fn grow<'a>(
        &self,
        func: &Function,
        first: &'a Access,
        later: impl Iterator<Item = &'a Access>,
        factor: u32,
    ) -> Group {
        let mut members = vec![(first, 0)];
        let mut passed = Vec::<&Access>::new();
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
        }
    }
}

impl Widener<'_> {
    /// Returns whether the load is served by its group.
    pub fn load_group(&mut self, load: Value, mask: Value) -> bool {
        let group = self.groups.0[&load].clone();
        if !self.is_all_lanes(mask) && !self.machine.has_masked_access {
            return false;
        }
        if group.members[0].0 != load {
            return true;
        }
        // The last load stops at the last element that a lane reads, and may overlap the one before.
        let (width, factor) = (self.width, group.factor);
        let used = group.members.iter().map(|&(_, place)| place + 1).max().unwrap_or(1);
        let starts: Vec<_> =
            (0..factor).map(|chunk| (chunk * width).min((width - 1) * factor + used - width)).collect();
        let ty = self.carrier(load).lanes(width);
        let chunks: Vec<_> = (starts.iter())
            .map(|&start| {
                // Between two elements that lanes read, nothing can fault.
                let mask = if self.is_all_lanes(mask) {
                    mask
                } else {
                    self.chunk_mask(mask, start, factor, |place| place < used)
                };
                let address = self.element_address(&group, start);
                self.load_consecutive(ty, address, mask)
            })
            .collect();
        for &(member, place) in &group.members {
            let values = self.pick(&chunks, |lane| {
                let element = lane * factor + place;
                Some((element / width, element - starts[(element / width) as usize]))
            });
            let values = self.reinterpret(values, self.func.ty(member).scalar);
            self.define(member, values);
        }
        true
    }

    /// Returns whether the store is served by its group.
    pub fn store_group(&mut self, store: Value, mask: Value) -> bool {
        let group = self.groups.0[&store].clone();
        let (width, factor) = (self.width, group.factor);
        let is_dense = self.is_all_lanes(mask) && group.members.len() == factor as usize;
        if !is_dense && !self.machine.has_masked_access {
            return false;
        }
        if group.members.last().is_some_and(|&(last, _)| last != store) {
            return true;
        }
        let scalar = self.carrier(self.func[store].args[1]);
        let values: Vec<_> = (group.members.iter())
            .map(|&(member, _)| {
                let values = self.vector(self.func[member].args[1]);
                self.reinterpret(values, scalar)
            })
            .collect();
        let member_at = |place| group.members.iter().position(|&(_, own)| own == place).map(|at| at as u32);
        for start in (0..factor).map(|chunk| chunk * width) {
            let chunk = self.pick(&values, |lane| Some((member_at((start + lane) % factor)?, (start + lane) / factor)));
            let (address, mask) = (
                self.element_address(&group, start),
                self.chunk_mask(mask, start, factor, |place| member_at(place).is_some()),
            );
            self.store_consecutive(address, chunk, mask);
        }
        true
    }

    /// The type in which a group moves its elements. A pointer could not be cast to a float.
    fn carrier(&self, value: Value) -> Scalar {
        let scalar = self.func.ty(value).scalar;
        if scalar == Scalar::Ptr { Scalar::pointer_sized(self.machine.target) } else { scalar }
    }

    fn reinterpret(&mut self, values: Value, scalar: Scalar) -> Value {
        if self.build.ty(values).scalar == scalar { values } else { self.build.cast(Cast::Bits, values, scalar) }
    }

    fn element_address(&mut self, group: &Group, element: u32) -> Value {
        let (first, place) = group.members[0];
        let address = self.get(self.func[first].args[0]);
        self.build.offset_by(address, (i64::from(element) - i64::from(place)) * i64::from(group.bytes))
    }

    /// The mask of the elements from `start` on: those of active lanes, at the places that are `wanted`.
    fn chunk_mask(&mut self, mask: Value, start: u32, factor: u32, wanted: impl Fn(u32) -> bool) -> Value {
        let elements = start..start + self.width;
        if self.is_all_lanes(mask) {
            return self.build.constant_vector(Scalar::Bool, elements.map(|element| wanted(element % factor).into()));
        }
        let nobody = self.build.func.constant(self.build.func.ty(mask), 0);
        self.build.shuffle(
            mask,
            nobody,
            elements.map(|element| if wanted(element % factor) { element / factor } else { self.width }),
        )
    }

    /// A vector whose lanes come from several: `source` gives which one, and which of its lanes.
    fn pick(&mut self, vectors: &[Value], source: impl Fn(u32) -> Option<(u32, u32)>) -> Value {
        let width = self.width;
        let mut result = vectors[0];
        let mut placed: Vec<_> =
            (0..width).map(|lane| source(lane).filter(|&(from, _)| from == 0).map_or(0, |(_, at)| at)).collect();
        for (next, &vector) in (0..).zip(vectors).skip(1) {
            let own = |lane| source(lane).filter(|&(from, _)| from == next).map(|(_, at)| width + at);
            if (0..width).any(|lane| own(lane).is_some()) {
                result = self.build.shuffle(
                    result,
                    vector,
                    (0..width).map(|lane| own(lane).unwrap_or(placed[lane as usize])),
                );
                placed = (0..width).collect();
            }
        }
        if placed.iter().copied().eq(0..width) { result } else { self.build.shuffle(result, result, placed) }
    }
}
