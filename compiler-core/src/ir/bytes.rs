//! The first value of a global.

use std::ops::{Deref, Range};
use std::sync::Arc;

/// The most that a module's initialized globals may take together. An object file holds each of them whole, unless it
/// is all zeros.
pub const MAX_INITIALIZED_BYTES: u64 = 256 << 20;
pub const TOO_MUCH_DATA: &str = "the initialized data is larger than the limit of 256 MiB";

/// Zeros are left out of a text only in whole blocks of this size, so that ordinary tables stay in one piece.
const BLOCK: usize = 1024;

/// Copies of a module share them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bytes(Arc<Vec<u8>>);

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Arc::new(bytes))
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

/// The parts of `bytes` between its long gaps of zeros. Each starts at a multiple of any number's size.
pub fn filled_runs(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (index, block) in bytes.chunks(BLOCK).enumerate().filter(|(_, block)| **block != [0; BLOCK]) {
        let (start, end) = (index * BLOCK, index * BLOCK + block.len());
        match runs.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => runs.push(start..end),
        }
    }
    runs
}

pub fn are_zeros(bytes: &[u8]) -> bool {
    bytes.chunks(BLOCK).all(|block| *block == [0; BLOCK][..block.len()])
}
