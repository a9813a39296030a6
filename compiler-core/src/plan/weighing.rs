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

/// The share of its speed that a loop keeps for each halving of the registers that it works on at once, and for each
/// doubling past those that it has room for. They are rounded means of what `--width` gives on x86.
const KEPT_WHEN_WAITING: f32 = 0.75;
const KEPT_WHEN_SPILLING: f32 = 0.6;
const KEPT_WITH_NOTHING_TO_SPILL: f32 = 0.95;

/// The widths between which a loop neither leaves lanes of a register unused nor runs out of registers.
#[derive(Clone, Copy)]
pub struct Comfort {
    pub one_register: u32,
    pub best: u32,
    /// Whether values stay in registers through an inner loop.
    pub holds_values: bool,
}

impl Comfort {
    /// Adds to the cost of the operations what waiting and spilling cost.
    pub fn adjust(self, width: u32, cost: impl Fn(u32) -> f32) -> f32 {
        let doublings = |from: u32, to: u32| to.ilog2().saturating_sub(from.ilog2()) as i32;
        let spilling = if self.holds_values { KEPT_WHEN_SPILLING } else { KEPT_WITH_NOTHING_TO_SPILL };
        let kept = KEPT_WHEN_WAITING.powi(doublings(width.max(self.one_register), self.best))
            * spilling.powi(doublings(self.best, width));
        if width == 1 { cost(1) } else { cost(width.min(self.best)) / kept }
    }
}

/// `allows` says whether a loop that asked for a width would get it.
pub fn gains_around(width: u32, allows: impl Fn(u32) -> bool, cost: impl Fn(u32) -> f32) -> Vec<(u32, f32)> {
    let widths = std::iter::successors(Some((width / FACTOR).max(2)), |&lanes| Some(2 * lanes));
    let widest = (width * FACTOR).min(WIDE.max(2 * width));
    let near = widths.take_while(|&lanes| lanes <= widest).filter(|&lanes| lanes == width || allows(lanes));
    let scalar = cost(1);
    near.map(|lanes| (lanes, scalar / cost(lanes))).collect()
}
