//! The places that inputs go to: each parameter and global, and all that it holds or points to.
//!
//! They form a tree. All elements of an array are one place, so what is learnt of one holds for all.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::frontend::c::interface::{DataMember, Interface, TypeForm, TypeId};
use crate::harness::number::{Field, Number, NumberKind};

/// Records that hold each other several times over make a tree of any size. What lies beyond stays zero.
const MOST_PLACES: usize = 20_000;
const DEEPEST: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PlaceId(usize);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Places(Vec<Place>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Place {
    /// The variable's name and those of the members, such as `image.rows`. An element has its array's path.
    pub path: String,
    pub size: u64,
    pub form: Form,
    pub has_pointers: bool,
    pub uses: Uses,
    /// What the user allows a number.
    pub allowed: Option<Allowed>,
    /// The number of elements that the user gives a pointer.
    pub length: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Form {
    Number(Number),
    Pointer(PlaceId),
    /// A pointer from a record to another of its kind, as in a list or a tree. It is the record's `rank`-th.
    Link {
        to: PlaceId,
        rank: u64,
    },
    Array {
        element: PlaceId,
        length: u64,
    },
    Record(Vec<Member>),
    /// Nothing is made of it, so a pointer to it is null.
    Opaque,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    pub offset: u64,
    pub place: PlaceId,
}

/// What the code does with a place.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Uses {
    /// The greater it is, the longer a loop runs.
    pub lengthens: bool,
    /// That loop is vectorized.
    pub lengthens_vector_loop: bool,
    /// The greater it is, the shorter a loop runs.
    pub shortens: bool,
    /// One loop runs from it to it, as from `row[i]` to `row[i + 1]`.
    pub brackets: bool,
    pub is_subscript: bool,
    /// In a subscript, it is multiplied by another variable.
    pub is_stride: bool,
    /// It divides, or counts the bits of a shift.
    pub must_be_small: bool,
    /// It should stay within this, to fit an array or a row of a fixed size.
    pub limit: Option<u64>,
    /// The constants that it is compared with, or the values of its enum.
    pub constants: Vec<i64>,
    pub is_text: bool,
    /// It is what a `void *` points to, and no access has yet shown its type.
    pub is_untyped: bool,
    /// It is what a pointer points to, and is one of several elements.
    pub is_indexed: bool,
    /// So many of those elements are reached whatever the sizes are.
    pub reach: u64,
    /// It is a pointer to the end of the array that this other one starts.
    pub ends: Option<PlaceId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Allowed {
    Integers(i128, i128),
    Floats(f64, f64),
    /// No two elements are the same.
    Distinct,
}

/// A run of elements in a block.
#[derive(Clone, Copy)]
pub struct Part {
    pub place: PlaceId,
    pub offset: u64,
    pub count: u64,
}

/// A record on the way from a variable to a place.
struct Ancestor {
    ty: TypeId,
    place: PlaceId,
    links: u64,
}

impl Places {
    pub fn ids(&self) -> impl Iterator<Item = PlaceId> + use<> {
        (0..self.0.len()).map(PlaceId)
    }

    /// Adds a variable, with all that it leads to.
    pub fn add(&mut self, interface: &Interface, path: &str, ty: TypeId) -> PlaceId {
        self.add_within(interface, path, ty, &mut Vec::new())
    }

    fn add_within(&mut self, interface: &Interface, path: &str, ty: TypeId, around: &mut Vec<Ancestor>) -> PlaceId {
        let (id, mut size, mut uses) = (PlaceId(self.0.len()), interface.types[ty].size, Uses::default());
        let (form, path) = (Form::Opaque, path.to_owned());
        self.0.push(Place {
            path: path.clone(),
            size,
            form,
            has_pointers: false,
            uses: uses.clone(),
            allowed: None,
            length: None,
        });
        let form = match &interface.types[ty].form {
            _ if id.0 > MOST_PLACES || around.len() > DEEPEST => Form::Opaque,
            TypeForm::Integer { signed, is_bool, is_plain_char, enumerators } => {
                (uses.is_text, uses.constants) = (*is_plain_char, enumerators.clone());
                let kind = match (is_bool, signed) {
                    (true, _) => NumberKind::Bool,
                    (_, true) => NumberKind::Signed,
                    (_, false) => NumberKind::Unsigned,
                };
                Form::Number(Number::new(kind, size))
            }
            TypeForm::Float => Form::Number(Number::new(NumberKind::Float, size)),
            TypeForm::Void => {
                (size, uses.is_untyped) = (1, true);
                Form::Number(Number::new(NumberKind::Unsigned, 1))
            }
            TypeForm::Pointer(to) => match around.iter_mut().rfind(|ancestor| ancestor.ty == *to) {
                Some(ancestor) => {
                    ancestor.links += 1;
                    Form::Link { to: ancestor.place, rank: ancestor.links - 1 }
                }
                None => Form::Pointer(self.add_within(interface, &path, *to, around)),
            },
            &TypeForm::Array { element, length } => {
                Form::Array { element: self.add_within(interface, &path, element, around), length }
            }
            TypeForm::Record(members) => {
                around.push(Ancestor { ty, place: id, links: 0 });
                let members = members.iter().map(|member| self.add_member(interface, &path, member, around)).collect();
                uses.is_indexed = around.pop().is_some_and(|own| own.links > 0);
                Form::Record(members)
            }
            TypeForm::Function | TypeForm::Incomplete => Form::Opaque,
        };
        let has_pointers = match &form {
            Form::Pointer(_) | Form::Link { .. } => true,
            Form::Array { element, .. } => self[*element].has_pointers,
            Form::Record(members) => members.iter().any(|member| self[member.place].has_pointers),
            Form::Number(_) | Form::Opaque => false,
        };
        self[id] = Place { path, size, form, has_pointers, uses, allowed: None, length: None };
        id
    }

    fn add_member(
        &mut self,
        interface: &Interface,
        whole: &str,
        member: &DataMember,
        around: &mut Vec<Ancestor>,
    ) -> Member {
        let path = if member.name.is_empty() { whole.to_owned() } else { format!("{whole}.{}", member.name) };
        let place = self.add_within(interface, &path, member.ty, around);
        if let (Some((shift, width)), Form::Number(number)) = (member.bits, &mut self[place].form) {
            (number.shift, number.bits) = (shift.into(), width.into());
        }
        Member { name: member.name.clone(), offset: member.offset, place }
    }

    /// The number or pointer that lies at an offset from the start of some element like `place`.
    pub fn leaf_at(&self, place: PlaceId, offset: i64) -> PlaceId {
        let wrapped = || offset.rem_euclid(self[place].size.max(1) as i64);
        match &self[place].form {
            Form::Array { element, .. } => self.leaf_at(*element, offset),
            Form::Record(members) => {
                let offset = if self.flexible_member(place).is_some() { offset.max(0) } else { wrapped() };
                let member = members.iter().rfind(|member| member.offset as i64 <= offset);
                member.map_or(place, |member| self.leaf_at(member.place, offset - member.offset as i64))
            }
            _ => place,
        }
    }

    /// The offset and the element of a record's last member, if that is an array of no length.
    pub fn flexible_member(&self, place: PlaceId) -> Option<(u64, PlaceId)> {
        let Form::Record(members) = &self[place].form else { return None };
        let last = members.last()?;
        if let Form::Array { element, length: 0 } = self[last.place].form { Some((last.offset, element)) } else { None }
    }

    /// What a block of so many bytes holds, if a pointer to `element` leads to it.
    pub fn parts(&self, element: PlaceId, bytes: u64) -> Vec<Part> {
        let part = |place: PlaceId, offset: u64| Part {
            place,
            offset,
            count: bytes.saturating_sub(offset).checked_div(self[place].size).unwrap_or(0),
        };
        match self.flexible_member(element) {
            Some((offset, tail)) => vec![Part { place: element, offset: 0, count: 1 }, part(tail, offset)],
            None => vec![part(element, 0)],
        }
    }

    /// The size of one element of a global, and the numbers in it. `None` if it has too many, or anything else.
    pub fn numbers_of_element(interface: &Interface, mut ty: TypeId) -> Option<(u64, Vec<Field>)> {
        const MOST_NUMBERS: usize = 1 << 12;
        while let TypeForm::Array { element, .. } = interface.types[ty].form {
            ty = element;
        }
        let mut places = Self::default();
        let root = places.add(interface, "", ty);
        let (mut numbers, mut pending) = (Vec::new(), vec![(0, root, String::new())]);
        while let Some((offset, place, name)) = pending.pop() {
            match &places[place].form {
                Form::Number(number) if numbers.len() < MOST_NUMBERS => numbers.push((offset, *number, name)),
                &Form::Array { element, length } if length < MOST_NUMBERS as u64 => {
                    let size = places[element].size;
                    pending.extend((0..length).rev().map(|at| (offset + at * size, element, format!("{name}[{at}]"))));
                }
                Form::Record(members) => {
                    let member = |it: &Member| (offset + it.offset, it.place, format!("{name}.{}", it.name));
                    pending.extend(members.iter().rev().map(member));
                }
                // An address differs from run to run.
                Form::Pointer(_) | Form::Link { .. } => {}
                _ => return None,
            }
        }
        (!numbers.is_empty()).then(|| (places[root].size, numbers))
    }
}

impl Place {
    /// The last name in its path.
    pub fn name(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or_default()
    }

    /// The greatest integer that the user allows it.
    pub fn greatest_allowed(&self) -> Option<u64> {
        if let Some(Allowed::Integers(_, high)) = self.allowed { u64::try_from(high).ok() } else { None }
    }

    pub fn number(&self) -> Option<Number> {
        if let Form::Number(number) = self.form { Some(number) } else { None }
    }
}

impl Index<PlaceId> for Places {
    type Output = Place;

    fn index(&self, id: PlaceId) -> &Place {
        &self.0[id.0]
    }
}

impl IndexMut<PlaceId> for Places {
    fn index_mut(&mut self, id: PlaceId) -> &mut Place {
        &mut self.0[id.0]
    }
}
