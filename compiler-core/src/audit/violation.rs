//! The ways in which a plan can be unsafe.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Violation {
    WidthNotAllowed,
    WiderThanSafelen,
    WiderThanBallot,
    DependentValue,
    EffectOutOfOrder,
    EffectPastExit,
    TailOutsideGroup,
    TestsWithoutIteration,
    RefillNotAllowed,
    /// Two lanes touch the same byte in the wrong order.
    AccessesOutOfOrder,
    /// Two accesses may meet, and nothing shows or tests that they do not.
    UntestedAccesses,
    BlockMayRunEmpty,
}

pub fn require(holds: bool, otherwise: Violation) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(otherwise) }
}
