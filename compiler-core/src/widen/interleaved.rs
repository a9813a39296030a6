//! Accesses to the members of an array of structs, served together by wide accesses and shuffles.

use super::widener::Widener;
use crate::ir::{Cast, Scalar, Value};
use crate::plan::Group;

impl Widener<'_> {
    /// Each chunk is put together from loads of `segment` lanes, so that no shuffle crosses a segment.
    pub fn load_interleaved(&mut self, group: &Group, segment: u32, mask: Value) {
        let (width, factor) = (self.width, group.factor);
        // The last load stops at the last element that a lane reads, and may overlap the one before.
        let used = group.members.iter().map(|&(_, place)| place + 1).max().unwrap_or(1);
        let starts: Vec<_> =
            (0..factor).map(|chunk| (chunk * segment).min((segment - 1) * factor + used - segment)).collect();
        let ty = self.carrier(group.first()).lanes(segment);
        let chunks: Vec<_> = (starts.iter())
            .map(|&start| {
                // Between two elements that lanes read, nothing can fault.
                let mask = if self.is_all_lanes(mask) {
                    mask
                } else {
                    self.chunk_mask(mask, start, factor, |place| place < used)
                };
                let segments = (0..width).step_by(segment as usize).map(|lane| {
                    let address = self.element_address(group, lane * factor + start);
                    self.load_consecutive(ty, address, mask)
                });
                let segments = segments.collect();
                self.build.join(segments)
            })
            .collect();
        for &(member, place) in &group.members {
            let values = self.pick(&chunks, |lane| {
                let (before, element) = (lane - lane % segment, lane % segment * factor + place);
                Some((element / segment, before + element - starts[(element / segment) as usize]))
            });
            let values = self.reinterpret(values, self.func.ty(member).scalar);
            self.define(member, values);
        }
    }

    pub fn store_interleaved(&mut self, group: &Group, mask: Value) {
        let (width, factor) = (self.width, group.factor);
        let values = self.stored_values(group);
        let member_at = |place| group.members.iter().position(|&(_, own)| own == place).map(|at| at as u32);
        for start in (0..factor).map(|chunk| chunk * width) {
            let chunk = self.pick(&values, |lane| Some((member_at((start + lane) % factor)?, (start + lane) / factor)));
            let (address, mask) = (
                self.element_address(group, start),
                self.chunk_mask(mask, start, factor, |place| member_at(place).is_some()),
            );
            self.store_consecutive(address, chunk, mask);
        }
    }

    /// The vector that each member stores, all of one type.
    pub fn stored_values(&mut self, group: &Group) -> Vec<Value> {
        let scalar = self.carrier(self.func[group.members[0].0].args[1]);
        let stored = |&(member, _): &(Value, u32)| {
            let values = self.vector(self.func[member].args[1]);
            self.reinterpret(values, scalar)
        };
        group.members.iter().map(stored).collect()
    }

    /// The type in which a group moves its elements.
    pub fn carrier(&self, value: Value) -> Scalar {
        let scalar = self.func.ty(value).scalar;
        if scalar == Scalar::Ptr { Scalar::pointer_sized(self.machine.target) } else { scalar }
    }

    pub fn reinterpret(&mut self, values: Value, scalar: Scalar) -> Value {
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
