//! The layout of the memory that holds a set, which `runtime.h` reads too; and how to read it after a run.
//!
//! It starts with a header of 64-bit words. Then come blocks, each aligned, with its size in the word before it and at
//! least one spare byte after it. What the program allocates follows in the same form.

use std::ops::Range;

use super::model::Made;
use super::places::PlaceId;
use crate::harness::number::{Number, NumberKind, word};

pub const ALIGNMENT: usize = 64;

/// The words of the header.
#[derive(Clone, Copy)]
pub enum Header {
    /// The arena's own address, which the driver fills in.
    Base,
    Bytes,
    /// Where the first block's own header starts.
    Blocks,
    /// Where the made blocks end.
    Heap,
    /// Where all blocks end.
    Top,
    /// The bytes that an allocation wanted and did not get.
    Wanted,
    /// The offset of a list of the offsets of the pointers, which are made relative to the arena. It ends with 0.
    Pointers,
    /// For each callee the offset of its frame, or 0. After those, [`GLOBAL_WORDS`] for each global.
    Frames,
}

/// The offset of its copy or 0, whether the copy is an input, and its own address.
pub const GLOBAL_WORDS: usize = 3;

pub fn frame_word(callee: usize) -> usize {
    Header::Frames as usize + callee
}

pub fn global_word(made: &Made, global: usize) -> usize {
    frame_word(made.callees.len()) + GLOBAL_WORDS * global
}

/// Where the header of the next block starts.
pub fn after_block(block: &Range<usize>) -> usize {
    (block.end + 1).next_multiple_of(ALIGNMENT)
}

/// The memory after a run. The program may have written anything to it.
pub struct Arena<'a> {
    made: &'a Made,
    pub memory: &'a [u8],
    blocks: Vec<Range<usize>>,
}

pub enum Pointee {
    Null,
    /// A block, and the offset in it.
    In(Range<usize>, usize),
    Elsewhere,
}

impl<'a> Arena<'a> {
    pub fn read(made: &'a Made, memory: &'a [u8]) -> Self {
        let mut arena = Self { made, memory, blocks: Vec::new() };
        let (mut next, top) = (arena.offset(Header::Blocks as usize), arena.offset(Header::Top as usize));
        while next < top {
            let start = next + ALIGNMENT;
            let block = start..start + arena.offset(start / 8 - 1);
            next = after_block(&block);
            arena.blocks.extend((block.end <= memory.len()).then_some(block));
        }
        arena
    }

    /// A word that is an offset or a size, and so is no greater than the arena.
    fn offset(&self, index: usize) -> usize {
        word(self.memory, index).min(self.memory.len() as u64) as usize
    }

    pub fn wanted_bytes(&self) -> u64 {
        word(self.memory, Header::Wanted as usize)
    }

    /// The offset that an address has in the arena.
    pub fn offset_of(&self, address: u64) -> i64 {
        address.wrapping_sub(word(self.memory, Header::Base as usize)) as i64
    }

    /// The arguments, the globals and the results, each with its offset and its name.
    pub fn roots(&self) -> Vec<(PlaceId, usize, String)> {
        let Made { callees, globals, places, .. } = self.made;
        let frames = callees.iter().enumerate().map(|(index, callee)| (callee, self.offset(frame_word(index))));
        let (mut roots, mut results) = (Vec::new(), Vec::new());
        for (callee, frame) in frames.filter(|&(_, frame)| frame != 0) {
            roots.extend(callee.params.iter().map(|it| (it.place, frame + it.offset as usize, it.name.clone())));
            let name = || format!("{}(…)", callee.name);
            results.extend(callee.result.iter().map(|it| (it.place, frame + it.offset as usize, name())));
        }
        let copies =
            globals.iter().enumerate().map(|(index, it)| (it.place, self.offset(global_word(self.made, index))));
        let copies = copies.filter(|&(_, at)| at != 0).map(|(place, at)| (place, at, places[place].path.clone()));
        copies.chain(roots).chain(results).collect()
    }

    /// Where the pointer at an offset leads. One into a global leads into its copy.
    pub fn pointee(&self, at: usize) -> Pointee {
        let address = Number::new(NumberKind::Unsigned, self.made.pointer_bytes).read(self.memory, at);
        if address == 0 {
            return Pointee::Null;
        }
        let in_global = self.made.globals.iter().enumerate().find_map(|(index, global)| {
            let entry = global_word(self.made, index);
            let (copy, within) = (self.offset(entry), address.wrapping_sub(word(self.memory, entry + 2)));
            (copy != 0 && within < self.made.places[global.place].size).then(|| copy + within as usize)
        });
        let offset = in_global.or(usize::try_from(self.offset_of(address)).ok()).unwrap_or(0);
        let block = self.blocks.get(self.blocks.partition_point(|block| block.end < offset));
        block
            .filter(|block| block.start <= offset)
            .map_or(Pointee::Elsewhere, |block| Pointee::In(block.clone(), offset - block.start))
    }
}
