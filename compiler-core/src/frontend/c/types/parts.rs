//! The names by which the source reaches the members and elements of a variable.

use super::table::Types;
use super::value::Type;
use crate::ir::Part;

impl<'a> Types<'a> {
    /// Nothing for a variable with too many scalars to live in registers. A union's members overlap, and are left out.
    pub fn named_parts(&self, name: &str, ty: Type<'a>) -> Vec<Part> {
        let mut parts = Vec::new();
        if ty.is_aggregate() && self.scalars(ty).is_some() {
            self.add_parts(name, 0, ty, &mut parts);
        }
        parts
    }

    fn add_parts(&self, name: &str, start: u64, ty: Type<'a>, parts: &mut Vec<Part>) {
        let mut add = |name: String, offset: u64, ty: Type<'a>| {
            let Some(size) = self.size_of(ty).filter(|&size| size > 0) else { return };
            parts.push(Part { offset: start + offset, size, name: name.as_str().into() });
            self.add_parts(&name, start + offset, ty, parts);
        };
        if let Some(array) = ty.array() {
            let (size, step) = (self.size_of(ty).unwrap_or(0), self.size_of(array.element).unwrap_or(0));
            for index in 0..size.checked_div(step).unwrap_or(0) {
                add(format!("{name}[{index}]"), index * step, array.element);
            }
        } else if let Some(layout) =
            self.layout(ty).filter(|_| ty.record().is_some_and(|id| !self.records[id].is_union))
        {
            for member in layout.members.iter().filter(|member| member.bits.is_none()) {
                let path = member.field.name.map_or_else(|| name.to_owned(), |own| format!("{name}.{own}"));
                add(path, member.offset, member.field.ty);
            }
        }
    }
}
