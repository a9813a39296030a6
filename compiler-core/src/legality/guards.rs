//! What must be tested at run time, before lanes may run together.

use super::subscripts::Affine;

/// No machine that Lanewise compiles for protects memory in smaller units.
pub const PAGE_BYTES: i64 = 4096;

#[derive(Default)]
pub struct Guards {
    pub tests: Vec<Test>,
    /// The loads of a search, which may run ahead of its exit only within their page.
    pub streams: Vec<Stream>,
}

#[derive(Clone, PartialEq)]
pub enum Test {
    Apart(Range, Range),
    /// An unsigned subscript does not wrap around.
    FitsIn32Bits(Range),
    /// The later of two accesses with this stride lies `gap` bytes after the earlier, and no lane reaches another's.
    Gap {
        gap: Affine,
        stride: i64,
        sizes: [i64; 2],
        either_way: bool,
    },
    /// The size of the step is at least `fixed`, and `per_lane` for each lane.
    LongStep {
        step: Affine,
        fixed: i64,
        per_lane: i64,
    },
}

/// The bytes from `start`, moved by each step up to its count, and `bytes` more.
#[derive(Clone, PartialEq)]
pub struct Range {
    pub start: Affine,
    /// A count of `None` is the number of the last iteration.
    pub steps: Vec<(Affine, Option<Affine>)>,
    pub bytes: i64,
}

impl Range {
    /// Whether a test of the two could never pass.
    pub fn always_meets(&self, other: &Self) -> bool {
        let gap = other.start.minus(&self.start).and_then(|gap| gap.as_constant());
        gap.is_some_and(|gap| -other.bytes < gap && gap < self.bytes)
    }

    /// Grows to cover a range that differs only by a constant, so that neighbouring accesses share one test.
    pub fn absorb(&mut self, other: &Self) -> Option<()> {
        let gap = other
            .start
            .minus(&self.start)?
            .as_constant()
            .filter(|gap| self.steps == other.steps && gap.abs() < PAGE_BYTES)?;
        self.start = self.start.plus(&Affine::constant(gap.min(0)))?;
        self.bytes = self.bytes.max(gap + other.bytes) - gap.min(0);
        Some(())
    }
}

#[derive(PartialEq)]
pub struct Stream {
    /// The address in the first iteration.
    pub start: Affine,
    pub stride: i64,
}

impl Guards {
    pub fn reads_ahead(&self) -> bool {
        !self.streams.is_empty()
    }
}

/// Adds a test, unless one of the others can cover it too.
pub fn add_test(tests: &mut Vec<Test>, test: Test) {
    if !tests.iter_mut().any(|known| known.absorb(&test)) {
        tests.push(test);
    }
}

impl Test {
    /// Makes this test cover `other` too, if that takes no more work.
    fn absorb(&mut self, other: &Self) -> bool {
        match (&mut *self, other) {
            (Self::FitsIn32Bits(a), Self::FitsIn32Bits(b)) => a.absorb(b).is_some(),
            (Self::Apart(a, b), Self::Apart(c, d)) => [(c, d), (d, c)].into_iter().any(|(c, d)| {
                let (mut first, mut second) = (a.clone(), b.clone());
                let fits = first.absorb(c).and(second.absorb(d)).is_some() && !first.always_meets(&second);
                if fits {
                    (*a, *b) = (first, second);
                }
                fits
            }),
            _ => self == other,
        }
    }
}
