//! Compares all that can be reached from a call's arguments, the globals and its result, following pointers.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::difference::{Difference, Excuse, Position, Wrong, numbers};
use crate::harness::made::{Arena, Form, Made, Part, PlaceId, Pointee};

pub fn made_memory(made: &Made, expected: &[u8], actual: &[u8], excuse: Excuse) -> Result<(), Wrong> {
    let runs = [expected, actual].map(|memory| Arena::read(made, memory));
    let mut walk = Walk { made, runs: &runs, excuse, seen: FxHashSet::default(), pending: VecDeque::new() };
    for (place, at, name) in runs[0].roots() {
        walk.seen.insert(at);
        walk.value(place, [at, at], &|| name.clone())?;
        // An array is compared under the first name that leads to it.
        while let Some(array) = walk.pending.pop_front() {
            walk.array(&array)?;
        }
    }
    Ok(())
}

struct Walk<'a, 'e> {
    made: &'a Made,
    runs: &'a [Arena<'a>; 2],
    excuse: Excuse<'e>,
    /// The starts of the blocks.
    seen: FxHashSet<usize>,
    pending: VecDeque<Array>,
}

/// What a pointer leads to.
struct Array {
    name: String,
    element: PlaceId,
    /// In each run.
    blocks: [Range<usize>; 2],
    /// The bytes from the block's start to the pointer.
    origin: usize,
}

type Name<'a> = &'a dyn Fn() -> String;

impl Walk<'_, '_> {
    fn array(&mut self, array: &Array) -> Result<(), Wrong> {
        let places = &self.made.places;
        let size = places[array.element].size.max(1) as usize;
        let (skipped, first) = (array.origin % size, -((array.origin / size) as i64));
        let starts = array.blocks.clone().map(|block| block.start + skipped);
        let bytes = array.blocks[0].len().min(array.blocks[1].len()).saturating_sub(skipped);
        for Part { place, offset, count } in places.parts(array.element, bytes as u64) {
            let is_one_record = count == 1 && matches!(places[place].form, Form::Record(_));
            let name = |index: u64| match places[place].path.rsplit_once('.').filter(|_| place != array.element) {
                Some((_, flexible_member)) => format!("{}->{flexible_member}[{index}]", array.name),
                None if is_one_record => format!("{}->", array.name),
                None => format!("{}[{}]", array.name, first + index as i64),
            };
            self.elements(place, starts.map(|start| start + offset as usize), count, &name)?;
        }
        Ok(())
    }

    fn elements(
        &mut self,
        place: PlaceId,
        at: [usize; 2],
        count: u64,
        name: &dyn Fn(u64) -> String,
    ) -> Result<(), Wrong> {
        let size = self.made.places[place].size as usize;
        let bytes =
            |run: usize| self.runs[run].memory.get(at[run]..).and_then(|rest| rest.get(..size * count as usize));
        if !self.made.places[place].has_pointers && bytes(0) == bytes(1) {
            return Ok(());
        }
        (0..count).try_for_each(|index| self.value(place, at.map(|at| at + index as usize * size), &|| name(index)))
    }

    fn value(&mut self, place: PlaceId, at: [usize; 2], name: Name) -> Result<(), Wrong> {
        match &self.made.places[place].form {
            Form::Number(number) => {
                let values = [0, 1].map(|run| number.read(self.runs[run].memory, at[run]));
                numbers(Position::Memory(at[0]), *number, values, self.excuse, name)
            }
            Form::Array { element, length } => {
                self.elements(*element, at, *length, &|index| format!("{}[{index}]", name()))
            }
            Form::Record(members) => members.iter().try_for_each(|member| {
                let name = || match (name(), &member.name) {
                    (whole, member) if member.is_empty() || whole.ends_with("->") => whole + member,
                    (whole, member) => format!("{whole}.{member}"),
                };
                self.value(member.place, at.map(|at| at + member.offset as usize), &name)
            }),
            Form::Pointer(element) | Form::Link { to: element, .. } => self.pointer(*element, at, name),
            Form::Opaque => Ok(()),
        }
    }

    fn pointer(&mut self, element: PlaceId, at: [usize; 2], name: Name) -> Result<(), Wrong> {
        const LONGEST_NAME: usize = 200;
        match [0, 1].map(|run| self.runs[run].pointee(at[run])) {
            [Pointee::Null, Pointee::Null] | [Pointee::Elsewhere, Pointee::Elsewhere] => Ok(()),
            [Pointee::In(expected, origin), Pointee::In(actual, other)] if origin == other => {
                if self.seen.insert(expected.start) {
                    // The name of a node far down a list would be as long as the list.
                    let name = Some(name()).filter(|name| name.len() < LONGEST_NAME).unwrap_or_else(|| "…".to_owned());
                    self.pending.push_back(Array { name, element, blocks: [expected, actual], origin });
                }
                Ok(())
            }
            _ if (self.excuse)(&Difference::of_kind(Position::Memory(at[0]))) => Ok(()),
            pointees => {
                let size = self.made.places[element].size.max(1) as usize;
                let [expected, actual] = pointees.map(|pointee| match pointee {
                    Pointee::Null => "null".to_owned(),
                    Pointee::Elsewhere => "a pointer to other memory".to_owned(),
                    Pointee::In(_, offset) => format!("a pointer to element {}", offset / size),
                });
                Err(Wrong { position: Position::Memory(at[0]), name: name(), expected, actual })
            }
        }
    }
}
