//! Makes inputs for a C file that has no `run()` and no `main()`.
//!
//! A driver is appended to the source, once. It finds all that it passes in one block of memory, the arena, so any
//! number of sets can be tried on the same builds. A set is drawn from a [`Recipe`], guided by the types (`places`),
//! by what the code does with each number (`uses`), and by what the user asks for (`settings`).

mod arena;
mod drive;
mod driver;
mod image;
mod model;
mod places;
mod recipe;
mod settings;
mod terms;
mod uses;
mod values;

pub use arena::{Arena, Pointee};
pub use drive::{Refusal, drive};
pub use driver::{COLLECT, LOCATE, PROBE_MACRO, RESTORE, RUN, SAVE, START, is_runtime, shown_name};
pub use image::Image;
pub use model::Made;
pub use places::{Form, Part, PlaceId, Places};
pub use recipe::{Flavor, Recipe, Sizes};
