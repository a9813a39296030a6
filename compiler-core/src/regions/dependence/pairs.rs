//! Whether two accesses keep their order when lanes run iterations together.
//!
//! A group runs the earlier access in all lanes, then the later one. That is wrong only where the later access of
//! one iteration touches what the earlier access of a later iteration does. Inside inner loops the two take turns,
//! so there no two lanes may touch the same byte at all.

use super::accesses::Access;
use super::affine::{Affine, Symbol};
use super::guards::{Range, Test};

pub enum Verdict {
    Independent,
    /// At most this many iterations may run together. With `true`, the access that stands later goes first.
    Distance(u32, bool),
    /// Independent, if this holds when the loop starts.
    If(Test),
    Unknown,
}

/// `range` gives all that an access can touch in the whole loop.
pub fn judge(earlier: &Access, later: &Access, range: impl Fn(&Access) -> Option<Range>) -> Verdict {
    let takes_turns = earlier.in_inner_loop || later.in_inner_loop;
    if std::ptr::eq(earlier, later) && !takes_turns {
        // Lanes store in order, so the latest iteration wins as it should.
        return Verdict::Independent;
    }
    in_step(earlier, later, takes_turns).unwrap_or_else(|| match (range(earlier), range(later)) {
        (Some(a), Some(b)) if a.always_meets(&b) => Verdict::Unknown,
        (Some(a), Some(b)) => Verdict::If(Test::Apart(a, b)),
        _ => Verdict::Unknown,
    })
}

/// Two accesses that move through memory at the same speed.
fn in_step(earlier: &Access, later: &Access, takes_turns: bool) -> Option<Verdict> {
    let stride = earlier.stride().filter(|stride| later.stride().as_ref() == Some(stride))?;
    let (first, second) = (earlier.address.as_ref()?, later.address.as_ref()?);
    let gap = second.minus(first)?.filtered(|product| !product.iter().any(|symbol| symbol.changes()));
    let sizes = [earlier.bytes, later.bytes];
    let inner = [first, second].into_iter().flat_map(|address| {
        address.symbols().filter(|symbol| matches!(symbol, Symbol::Inner(_))).map(|symbol| address.coefficient(symbol))
    });
    let inner: Vec<_> = inner.collect();
    if !inner.is_empty() {
        return in_columns(&inner, &gap, stride.as_constant()?, sizes);
    }
    match (stride.as_constant(), gap.as_constant()) {
        (Some(stride), Some(gap)) => {
            let backward = distance(gap, stride, sizes).map(|distance| (distance, true));
            let forward =
                distance(-gap, stride, [sizes[1], sizes[0]]).filter(|_| takes_turns).map(|distance| (distance, false));
            Some(
                backward
                    .into_iter()
                    .chain(forward)
                    .min()
                    .map_or(Verdict::Independent, |(distance, back)| Verdict::Distance(distance, back)),
            )
        }
        (Some(0), None) => None,
        (Some(stride), None) => Some(Verdict::If(Test::Gap { gap, stride, sizes, either_way: takes_turns })),
        (None, Some(gap)) => {
            let reach = (gap + sizes[1]).max(sizes[0] - gap);
            Some(Verdict::If(Test::LongStep { step: stride, fixed: reach, per_lane: 0 }))
        }
        (None, None) => None,
    }
}

/// The least `d ≥ 1` for which the earlier access, `d` iterations on, overlaps the later one, `gap` bytes after it.
fn distance(gap: i64, stride: i64, [earlier, later]: [i64; 2]) -> Option<u32> {
    let overlaps = |d: &u32| {
        (1 - i128::from(later)..earlier.into()).contains(&(i128::from(gap) - i128::from(*d) * i128::from(stride)))
    };
    (1..crate::options::MAX_WIDTH).find(overlaps)
}

/// Inner loops that step by whole rows keep each lane in its own column, if a row is longer than the group.
fn in_columns(inner: &[Affine], gap: &Affine, stride: i64, sizes: [i64; 2]) -> Option<Verdict> {
    let row = inner.iter().find(|&row| inner.iter().all(|step| step.ratio_to(row).is_some()))?;
    gap.ratio_to(row)?;
    let fits = sizes.iter().all(|&size| size <= stride.abs());
    fits.then(|| match row.as_constant() {
        Some(row) => Verdict::Distance((row / stride).unsigned_abs().clamp(1, u32::MAX.into()) as u32, true),
        None => Verdict::If(Test::LongStep { step: row.clone(), fixed: 0, per_lane: stride.abs() }),
    })
}
