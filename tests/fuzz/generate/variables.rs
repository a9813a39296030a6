//! Variables: scalars, private arrays and structs, and pointers to them.

use super::{Generator, Shape};
use crate::tree::{Node, Sort, Type, definition, expression, statement};

/// Somewhere to keep a number.
#[derive(Clone)]
pub struct Place {
    /// With a `$` for each index, which the text itself keeps in bounds.
    pub text: String,
    pub ty: Type,
    pub shape: Shape,
    pub writable: bool,
}

impl Place {
    pub fn new(text: impl Into<String>, ty: Type, shape: Shape) -> Self {
        Self { text: text.into(), ty, shape, writable: true }
    }

    pub fn constant(name: &str, ty: Type) -> Self {
        Self { writable: false, ..Self::new(name, ty, Shape::Uniform) }
    }
}

const POINT_FIELDS: [(&str, Type); 3] = [("x", Type::F32), ("id", Type::I32), ("y", Type::F32)];
const BAG_FIELDS: [(&str, Type); 4] =
    [("tag", Type::U8), ("half", Type::I16), ("list[(u32)$ % 3]", Type::I32), ("real", Type::F64)];

impl Generator {
    pub(super) fn declare_variables(&mut self, scalars: u32) {
        for _ in 0..scalars {
            let (name, ty, shape) = (self.name("v"), self.ty(), self.shape());
            let value = self.expression(ty, shape, 1);
            self.declare(&name, format!("{ty} {name} = $;"), vec![value]);
            self.scope.places.push(Place::new(name, ty, shape));
        }
        if self.scope.in_registers {
            return;
        }
        if self.chance(35) {
            self.declare_array();
        }
        if self.chance(25) {
            self.declare_struct();
        }
        if self.chance(20) {
            self.declare_pointer();
        }
    }

    fn declare(&mut self, name: &str, text: String, values: Vec<Node>) {
        self.scope.declarations.push(definition(name, text, values));
    }

    /// An `int` that statements use for their own ends.
    pub(super) fn declare_temporary(&mut self, prefix: &str, value: u32) -> String {
        let name = self.name(prefix);
        self.declare(&name, format!("int {name} = {value};"), Vec::new());
        name
    }

    fn declare_array(&mut self) {
        let (name, ty, shape, length) = (self.name("a"), self.ty(), self.shape(), self.pick(&[2, 3, 4, 4, 8, 20]));
        let values: Vec<_> = (0..=self.below(2)).map(|_| self.expression(ty, shape, 0)).collect();
        self.declare(&name, format!("{ty} {name}[{length}] = {{{}}};", vec!["$"; values.len()].join(", ")), values);
        let element = Place::new(format!("{name}[(u32)$ % {length}]"), ty, shape);
        self.scope.places.extend([element.clone(), element]);
        if self.chance(40) {
            let top = self.declare_temporary("top", 0);
            self.scope.updates.push((format!("if ({top} < {length}) {name}[{top}] = $, {top}++;"), ty));
            self.scope.updates.push((format!("if ($ && {top} > 0) {top}--;"), Type::I8));
            self.scope.places.push(Place::new(format!("{name}[{top} ? {top} - 1 : 0]"), ty, shape));
        }
    }

    fn declare_struct(&mut self) {
        let (name, length) = (self.name("s"), self.pick(&[None, Some(2), Some(3)]));
        let (tag, fields) = self.pick(&[("point", &POINT_FIELDS[..]), ("bag", &BAG_FIELDS[..])]);
        let (declarator, one) = match length {
            Some(length) => (format!("{name}[{length}] = {{{{$}}}}"), format!("{name}[(u32)$ % {length}]")),
            None => (format!("{name} = {{$}}"), name.clone()),
        };
        let shape = self.shape();
        let first = self.expression(fields[0].1, shape, 0);
        self.declare(&name, format!("struct {tag} {declarator};"), vec![first]);
        for &(field, ty) in fields {
            let shape = self.shape();
            self.scope.places.push(Place::new(format!("{one}.{field}"), ty, shape));
        }
        if length.is_some() {
            self.scope.updates.push((format!("{one} = {name}[1];"), Type::I32));
        }
        if tag == "point" {
            let source = self.pick(&["in_points[(u8)$]", "make_point(i, $)", "(struct point){2, $, 3}"]);
            self.scope.updates.push((format!("{} = {source};", one.replace('$', "i")), Type::I32));
        }
    }

    fn declare_pointer(&mut self) {
        let (name, Some(first)) = (self.name("p"), self.writable_place(None)) else { return };
        let (ty, shape) = (first.ty, self.shape());
        let second = self.writable_place(Some(ty)).unwrap_or(first.clone());
        let choice = vec![self.condition(shape, 0), self.lvalue(&first), self.lvalue(&second)];
        self.declare(&name, format!("{ty} *{name} = $ ? &$ : &$;"), choice);
        self.scope.updates.push((format!("if ($ & 1) {name} = &{};", second.text.replace('$', "1")), Type::I32));
        self.scope.places.push(Place::new(format!("(*{name})"), ty, first.shape));
    }

    pub(super) fn writable_place(&mut self, ty: Option<Type>) -> Option<Place> {
        self.place_where(|place| place.writable && ty.is_none_or(|ty| place.ty == ty))
    }

    fn place_where(&mut self, fits: impl Fn(&Place) -> bool) -> Option<Place> {
        let places: Vec<_> = self.scope.places.iter().filter(|place| fits(place)).cloned().collect();
        (!places.is_empty()).then(|| self.pick(&places))
    }

    /// Reads a variable, of the type if there is one.
    pub(super) fn variable(&mut self, ty: Type, shape: Shape) -> Option<(Node, Type)> {
        let fits = |place: &Place| shape == Shape::Any || place.shape == shape;
        let of_type = self.chance(75).then(|| self.place_where(|place| fits(place) && place.ty == ty)).flatten();
        let place = of_type.or_else(|| self.place_where(fits))?;
        let indices = self.indices(&place, shape);
        Some((expression(place.ty, place.text, indices), place.ty))
    }

    pub(super) fn lvalue(&mut self, place: &Place) -> Node {
        Node::new(Sort::Fixed, &place.text, self.indices(place, place.shape))
    }

    fn indices(&mut self, place: &Place, shape: Shape) -> Vec<Node> {
        // An index may hold an access with several indices of its own, so this must be made to end.
        self.scope.index_depth += 1;
        let kinds = if self.scope.index_depth > 3 { 1 } else { 4 };
        let index = |_| match self.below(kinds) {
            0 => expression(Type::I32, self.below(4).to_string(), []),
            1 if !self.scope.counters.is_empty() => expression(Type::I32, self.pick(&self.scope.counters.clone()), []),
            2 => self.integer(Shape::Uniform, 0),
            _ => self.integer(shape, 0),
        };
        let indices = place.text.matches('$').map(index).collect();
        self.scope.index_depth -= 1;
        indices
    }

    /// Statements that mix most of the variables into the `u32` named `sum`.
    pub(super) fn observe(&mut self, sum: &str) -> Node {
        let mut places = self.scope.places.clone();
        places.retain(|place| place.writable && !place.text.starts_with("out_") && self.chance(75));
        let mix = |place: &Place| {
            let value = match place.ty {
                Type::F32 => "(u32)bits_f32($)",
                Type::F64 => "(u32)(bits_f64($) >> 26)",
                Type::I64 | Type::U64 => "(u32)((u64)$ * 0x100000001 >> 32)",
                _ => "$",
            };
            statement(format!("{sum} = {sum} * 33 + {value};"), [self.lvalue(place)])
        };
        Node::list(places.iter().map(mix).collect())
    }
}
