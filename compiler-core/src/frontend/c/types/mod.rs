//! C's types. They are small values that point into the arena; records and typedefs live in [`Types`].

mod classes;
mod convention;
mod display;
mod int;
mod lanes;
mod layout;
mod parts;
mod record;
mod table;
mod value;

pub use display::{Naming, declare};
pub use int::{Int, Rank};
pub use record::{BitField, Field, Layout, Member, Packing, Record, Variant};
pub use table::{Alias, Definition, Types};
pub use value::{AliasId, Binding, FunctionType, Kind, Length, Parameter, Qualifiers, RecordId, Type};
