//! Whether two accesses keep their order when lanes run iterations together.
//!
//! A group runs the earlier access in all lanes, then the later one. That is wrong only where the later access of
//! one iteration touches what the earlier access of a later iteration does. Inside inner loops the two take turns,
//! so there no two lanes may touch the same byte at all.

use super::accesses::Access;
use super::distances::Distances;
use super::guards::{Range, Test};
use super::subscripts::Affine;
use crate::options::MAX_WIDTH;

pub enum Verdict {
    Independent,
    /// The access that stands later meets the earlier one of the iteration this many on.
    Backward(u32),
    /// The other way round, which matters only where the two take turns.
    Forward(u32),
    /// Independent, if this holds when the loop starts.
    If(Test),
    Unknown,
}

/// `range` gives all that an access can touch in the whole loop.
pub fn judge<'a>(earlier: &Access, later: &Access, range: impl Fn(&Access) -> Option<&'a Range>) -> Verdict {
    let takes_turns = earlier.in_inner_loop || later.in_inner_loop;
    if earlier.position == later.position && !takes_turns {
        // Lanes store in order, so the latest iteration wins as it should.
        return Verdict::Independent;
    }
    in_step(earlier, later, takes_turns).unwrap_or_else(|| match (range(earlier), range(later)) {
        (Some(a), Some(b)) if !a.always_meets(b) => Verdict::If(Test::Apart(a.clone(), b.clone())),
        _ => Verdict::Unknown,
    })
}

/// Two accesses that move through memory at the same speed.
fn in_step(earlier: &Access, later: &Access, takes_turns: bool) -> Option<Verdict> {
    let stride = earlier.stride().filter(|&stride| later.stride() == Some(stride))?;
    let gap = later.address.as_ref()?.minus(earlier.address.as_ref()?)?.at_start();
    let sizes = [earlier.bytes, later.bytes];
    let inner: Vec<_> = earlier.inner_steps().chain(later.inner_steps()).map(|(_, step)| step).collect();
    if !inner.is_empty() {
        return in_columns(&inner, &gap, stride.as_constant()?, sizes);
    }
    match (stride.as_constant(), gap.as_constant()) {
        (Some(stride), Some(gap)) => Some(nearest(Distances::of(gap, stride, sizes), takes_turns)),
        (Some(0), None) | (None, None) => None,
        (Some(stride), None) => Some(Verdict::If(Test::Gap { gap, stride, sizes, either_way: takes_turns })),
        (None, Some(gap)) => {
            let reach = (gap + sizes[1]).max(sizes[0] - gap);
            Some(Verdict::If(Test::LongStep { step: stride.clone(), fixed: reach, per_lane: 0 }))
        }
    }
}

fn nearest(distances: Distances, takes_turns: bool) -> Verdict {
    let in_one_group = |distance: &u32| *distance < MAX_WIDTH;
    let backward = distances.least_positive().filter(in_one_group);
    let forward = distances.reversed().least_positive().filter(|distance| takes_turns && in_one_group(distance));
    match (backward, forward) {
        (_, Some(forward)) if backward.is_none_or(|backward| forward <= backward) => Verdict::Forward(forward),
        (Some(backward), _) => Verdict::Backward(backward),
        (None, _) => Verdict::Independent,
    }
}

/// Inner loops that step by whole rows keep each lane in its own column, if a row is longer than the group.
fn in_columns(inner: &[Affine], gap: &Affine, stride: i64, sizes: [i64; 2]) -> Option<Verdict> {
    let row = inner.iter().find(|&row| inner.iter().all(|step| step.ratio_to(row).is_some()))?;
    gap.ratio_to(row)?;
    let fits = stride != 0 && sizes.iter().all(|&size| size <= stride.abs());
    fits.then(|| match row.as_constant() {
        Some(row) => Verdict::Backward((row / stride).unsigned_abs().clamp(1, u32::MAX.into()) as u32),
        None => Verdict::If(Test::LongStep { step: row.clone(), fixed: 0, per_lane: stride.abs() }),
    })
}
