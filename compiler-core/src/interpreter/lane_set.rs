//! A set of lanes, which iterates from the lowest.

use std::ops::{BitAnd, BitOr, Sub};

use crate::options::MAX_WIDTH;

const WORDS: usize = MAX_WIDTH.div_ceil(u64::BITS) as usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct LaneSet([u64; WORDS]);

impl LaneSet {
    pub const NONE: Self = Self([0; WORDS]);
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    pub fn only(lane: usize) -> Self {
        Self::from_iter([lane])
    }

    /// The first `count` lanes.
    pub fn prefix(count: usize) -> Self {
        Self(std::array::from_fn(|word| crate::ir::truncate(u64::MAX, count.saturating_sub(64 * word) as u32)))
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn contains(self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn first(self) -> Option<usize> {
        self.into_iter().next()
    }

    pub fn filter(self, mut keep: impl FnMut(usize) -> bool) -> Self {
        self.into_iter().filter(|&lane| keep(lane)).collect()
    }

    /// The first 64 lanes, as bits.
    pub fn low_bits(self) -> u64 {
        self.0[0]
    }
}

macro_rules! set_operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl $trait for LaneSet {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                let combine = |$a: u64, $b: u64| $word;
                Self(std::array::from_fn(|at| combine(self.0[at], other.0[at])))
            }
        }
    };
}
set_operator!(BitAnd, bitand, |a, b| a & b);
set_operator!(BitOr, bitor, |a, b| a | b);
set_operator!(Sub, sub, |a, b| a & !b);

impl FromIterator<usize> for LaneSet {
    fn from_iter<I: IntoIterator<Item = usize>>(lanes: I) -> Self {
        let mut set = Self::NONE;
        lanes.into_iter().for_each(|lane| set.0[lane / 64] |= 1 << (lane % 64));
        set
    }
}

pub struct Lanes {
    words: [u64; WORDS],
    word: usize,
    unvisited: u64,
}

impl IntoIterator for LaneSet {
    type Item = usize;
    type IntoIter = Lanes;

    fn into_iter(self) -> Lanes {
        Lanes { words: self.0, word: 0, unvisited: self.0[0] }
    }
}

impl Iterator for Lanes {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        while self.unvisited == 0 {
            self.word += 1;
            self.unvisited = *self.words.get(self.word)?;
        }
        let lane = 64 * self.word + self.unvisited.trailing_zeros() as usize;
        self.unvisited &= self.unvisited - 1;
        Some(lane)
    }
}
