//! Sorts the addresses that a group touched by their objects, and lays each object's out in rows.

use std::collections::{BTreeMap, BTreeSet};

use super::super::memory::Memory;
use crate::report::{Footprint, Stretch};

const CACHE_LINE_BYTES: u64 = 64;
const MAX_STRETCHES: usize = 600;

/// One lane's load or store.
#[derive(Clone, Copy)]
pub struct Touch {
    pub address: u64,
    pub bytes: u32,
    pub is_store: bool,
}

/// Leaves out the objects that are gone, and those in `private`.
pub fn footprints(touches: &[Touch], memory: &Memory, private: &[u64]) -> Vec<Footprint> {
    let mut by_object = BTreeMap::<_, Vec<Touch>>::new();
    for touch in touches {
        if let Some((start, name)) = memory.object_around(touch.address).filter(|(start, _)| !private.contains(start)) {
            by_object.entry((start, name)).or_default().push(Touch { address: touch.address - start, ..*touch });
        }
    }
    by_object.into_iter().map(|((_, name), touches)| footprint(name, &touches)).collect()
}

/// The addresses count from the object's start.
fn footprint(name: Option<&str>, touches: &[Touch]) -> Footprint {
    let element_bytes = touches.iter().map(|touch| touch.bytes).min().unwrap_or(1);
    let unit = u64::from(element_bytes);
    // Whether each element is read, and whether it is written.
    let mut elements = BTreeMap::<u64, [bool; 2]>::new();
    for touch in touches {
        for element in touch.address / unit..(touch.address + u64::from(touch.bytes)).div_ceil(unit) {
            elements.entry(element).or_default()[usize::from(touch.is_store)] = true;
        }
    }
    let cache_lines: BTreeSet<_> = elements.keys().map(|element| element * unit / CACHE_LINE_BYTES).collect();

    let runs = runs(elements.keys().copied());
    let pitch = pitch(&runs);
    let (first, first_length) = runs[0];
    let mut stretches = Vec::<Stretch>::new();
    for (&element, &[read, written]) in &elements {
        // Rows are cut opposite the middle of the first run, so that a stencil's wider rows stay whole.
        let (row, column) = pitch.map_or((0, element - first), |pitch| {
            let place = element - first + pitch.saturating_sub(first_length) / 2;
            (place / pitch, place % pitch)
        });
        let next = Stretch { row: row as u32, column: column as u32, length: 1, read, written };
        match stretches.last_mut() {
            Some(last) if next == Stretch { column: last.column + last.length, length: 1, ..*last } => last.length += 1,
            _ => stretches.push(next),
        }
    }
    let leftmost = stretches.iter().map(|stretch| stretch.column).min().unwrap_or(0);
    stretches.iter_mut().for_each(|stretch| stretch.column -= leftmost);
    let truncated = stretches.len() > MAX_STRETCHES;
    stretches.truncate(MAX_STRETCHES);
    Footprint {
        name: name.map(str::to_owned),
        element_bytes,
        accesses: touches.len() as u32,
        elements: elements.len() as u32,
        cache_lines: cache_lines.len() as u32,
        pitch: pitch.map(|pitch| pitch as u32),
        stretches,
        truncated,
    }
}

/// The start and length of each run of adjacent elements.
fn runs(elements: impl Iterator<Item = u64>) -> Vec<(u64, u64)> {
    let mut runs = Vec::new();
    for element in elements {
        match runs.last_mut() {
            Some((start, length)) if *start + *length == element => *length += 1,
            _ => runs.push((element, 1)),
        }
    }
    runs
}

/// Memory knows nothing of an array's rows. They show as a distance that most runs keep from the one before.
fn pitch(runs: &[(u64, u64)]) -> Option<u64> {
    // Measured between the middles, since the rows of a stencil differ in length.
    let middles: Vec<_> = runs.iter().map(|(start, length)| 2 * start + length).collect();
    let mut distances: Vec<_> = middles.windows(2).map(|pair| (pair[1] - pair[0]) / 2).collect();
    distances.sort_unstable();
    let median = *distances.get(distances.len().checked_sub(1)? / 2)?;
    (2 * distances.iter().filter(|&&distance| distance == median).count() > distances.len()).then_some(median)
}
