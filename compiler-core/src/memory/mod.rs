//! What an address is made of, and the one oracle for whether two can refer to the same memory.

mod address;
mod objects;

pub use address::Address;
pub use objects::{Extent, Object, classes_differ, may_overlap, may_share_object, only_root};
