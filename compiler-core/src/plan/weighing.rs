//! What the cost model expects of a loop's plan, and which other plans were open to it.

/// An alternative has up to this many times more or fewer lanes than the plan.
const FACTOR: u32 = 4;
/// Beyond this, one more doubling is all that is worth trying.
const WIDE: u32 = 64;

#[derive(Clone)]
pub struct Weighing {
    /// The widths near the plan's that are allowed, rising, each with its estimated speed-up over the scalar loop.
    pub gains: Vec<(u32, f32)>,
    /// Whether lanes are refilled, if they can be.
    pub refill: Option<bool>,
    pub tail: crate::ir::Tail,
}

/// `allows` says whether a loop that asked for a width would get it.
pub fn gains_around(width: u32, allows: impl Fn(u32) -> bool, cost: impl Fn(u32) -> f32) -> Vec<(u32, f32)> {
    let widths = std::iter::successors(Some((width / FACTOR).max(2)), |&lanes| Some(2 * lanes));
    let widest = (width * FACTOR).min(WIDE.max(2 * width));
    let near = widths.take_while(|&lanes| lanes <= widest).filter(|&lanes| lanes == width || allows(lanes));
    let scalar = cost(1);
    near.map(|lanes| (lanes, scalar / cost(lanes))).collect()
}
