//! Why a value is not uniform. Each cause points at an older one, so every chain ends at a source.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use crate::ir::{Block, SlotId, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CauseId(u32);
entity_impl!(CauseId, "cause");

#[derive(Clone, Copy)]
pub struct Cause {
    /// What is not uniform; for a private object, the instruction that makes it so.
    pub value: Value,
    pub why: Why,
    pub from: Option<CauseId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Why {
    Parameter,
    LaneIndex,
    Call,
    Operand,
    /// Its operands are strided, but it is not.
    StrideLost,
    /// A phi where the sides of this block's branch meet.
    Join(Block),
    /// A phi after a loop that lanes leave at different times because of this block's branch.
    LoopExit(Block),
    StoredValue(SlotId),
    StoredAddress(SlotId),
    /// Some lanes store while others, which will read the object, wait elsewhere.
    StoredBySome(SlotId),
    /// The object's address goes where the analysis cannot follow it.
    Escapes(SlotId),
}

#[derive(Default)]
pub struct Causes {
    all: PrimaryMap<CauseId, Cause>,
    latest: SecondaryMap<Value, Option<CauseId>>,
}

impl Causes {
    pub fn add(&mut self, value: Value, why: Why, because_of: Option<Value>) -> CauseId {
        self.all.push(Cause { value, why, from: because_of.and_then(|other| self.latest[other]) })
    }

    pub fn assign(&mut self, value: Value, cause: CauseId) {
        self.latest[value] = Some(cause);
    }

    pub fn of(&self, value: Value) -> Option<CauseId> {
        self.latest[value]
    }
}

impl std::ops::Index<CauseId> for Causes {
    type Output = Cause;

    fn index(&self, id: CauseId) -> &Cause {
        &self.all[id]
    }
}
