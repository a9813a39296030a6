//! What VecIMP's typing found: the instances of functions, the lengths of variables, and the layouts of structs.

use super::Location;

report_data! {
    /// A function, for one choice of its parameters' lengths and of its caller's context.
    pub struct Instance {
        pub function: String,
        /// The function's name in its definition.
        #[serde(flatten)]
        pub location: Location,
        /// Its declaration, with the length of each vector in it.
        pub signature: String,
        /// The length of the context that it is called in; 1 for a scalar one.
        pub context: u32,
        pub exported: bool,
    }

    /// A variable, at a place that declares or names it. A place in a function is listed once for each instance.
    pub struct VariableLength {
        pub name: String,
        #[serde(flatten)]
        pub location: Location,
        /// Its type, with the length of each vector in it.
        pub type_name: String,
        pub length: u32,
        /// The length of the context at this place.
        pub context: u32,
        /// An index into the report's instances; null outside a function.
        pub instance: Option<usize>,
        /// An index into the report's layouts, for the struct that it is, holds or points to.
        pub layout: Option<usize>,
    }

    /// A struct, as it lies in memory.
    pub struct Layout {
        pub type_name: String,
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub bytes: u64,
        /// By rising offset, with inner structs and arrays taken apart. What they leave out is padding.
        pub members: Vec<LayoutMember>,
        /// Whether it has more members than are listed.
        pub truncated: bool,
    }

    /// A scalar or a vector in a struct. Its lanes lie side by side.
    pub struct LayoutMember {
        /// The way to it, such as `origin.x` or `weights[2]`.
        pub name: String,
        #[cfg_attr(feature = "typescript", ts(type = "number"))]
        pub offset: u64,
        /// The type of one lane.
        pub element: String,
        pub element_bytes: u32,
        pub length: u32,
    }
}
