//! Whether two accesses of one block may change places, as those that are served together must.

use super::distances::Distances;
use crate::ir::{Function, Value};
use crate::lanes::Shapes;
use crate::memory::{self, Address};
use crate::target::Target;

/// A load or store that is not volatile, in all the lanes of a group.
pub struct LaneAccess {
    pub inst: Value,
    pub address: Address,
    pub bytes: u32,
    pub is_store: bool,
    stride: Option<i64>,
}

impl LaneAccess {
    pub fn of(func: &Function, shapes: &Shapes, inst: Value, target: Target) -> Option<Self> {
        let access = func.access(inst).filter(|access| !access.is_volatile)?;
        Some(Self {
            inst,
            address: Address::of(func, access.address),
            bytes: access.bytes(target),
            is_store: access.is_store,
            stride: shapes[access.address].stride,
        })
    }

    /// Whether the order of the two matters, in any pair of lanes.
    pub fn conflicts_with(&self, func: &Function, other: &Self) -> bool {
        let may_meet = match self.address.distance_to(&other.address).zip(self.stride) {
            Some((gap, stride)) => !Distances::of(gap, stride, [self.bytes.into(), other.bytes.into()]).is_empty(),
            None => memory::may_share_object(func, self.address.root, other.address.root),
        };
        let classes_differ = memory::classes_differ(func[self.inst].flags, func[other.inst].flags);
        may_meet && !classes_differ && (self.is_store || other.is_store)
    }
}
