//! The length qualifiers, and how a variable that has none gets its length.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::scope::Meaning;
use crate::frontend::c::parse::state::vecimp::Origin;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::is_length_qualifier;
use crate::frontend::c::tree::{Builtin, ExprKind, Initial, InitialValue, LocalId, Node, SymbolId, Variable, VectorOp};
use crate::frontend::c::types::{Binding, Kind, Type};
use crate::options::MAX_WIDTH;
use crate::source::Span;

pub type LengthQualifier = (Binding, u16);

impl<'a> Parser<'a, '_> {
    /// Reads one if it is next, and tells whether it was.
    ///
    /// length = "block" ("[" constant "]")? | "scalar" | "uniform" | "varying"
    pub fn length_qualifier(&mut self, found: &mut Option<LengthQualifier>) -> Checked<bool> {
        if !is_length_qualifier(self.peek()) {
            return Ok(false);
        }
        let token = self.advance();
        let length = match token.text {
            "block" if self.eat("[") => (Binding::Fixed, self.block_length()?),
            "block" => (Binding::Context, self.context().lanes),
            "varying" => (Binding::Fixed, self.vecimp.varying),
            _ => (Binding::Fixed, 1),
        };
        if matches!(self.peek().text, "=" | ";") {
            let error =
                Diagnostic::error(token.span, format!("`{}` is a keyword after `#include <lanewise.h>`", token.text));
            return Err(self.reporter.report(error.with_help("choose another name")));
        }
        if found.replace(length).is_some_and(|first| first != length) {
            return Err(self.error(self.since(token.span), "this type has two lengths"));
        }
        Ok(true)
    }

    /// As in the paper's Figure 4, a variable counts as a constant until it is assigned.
    fn block_length(&mut self) -> Checked<u16> {
        let (start, first) = (self.peek().span, self.at);
        let named = self.tokens[first..].iter().take_while(|token| token.text != "]");
        let known = named.filter_map(|token| match self.lookup(token.text)? {
            Meaning::Variable(Variable::Local(id)) => Some((id, *self.vecimp.unchanged.get(&id)?)),
            _ => None,
        });
        let known: Vec<_> = known.collect();
        known.iter().for_each(|&(id, value)| self.unit.locals[id].constant = Some(value));
        let length = self.integer_constant("a vector's length");
        known.iter().for_each(|&(id, _)| self.unit.locals[id].constant = None);
        let length = self.checked_length(length?, self.since(start))?;
        self.expect("]").map(|_| length)
    }

    pub(super) fn checked_length(&mut self, length: i128, span: Span) -> Checked<u16> {
        let valid =
            u16::try_from(length).ok().filter(|&lanes| lanes.is_power_of_two() && u32::from(lanes) <= MAX_WIDTH);
        valid.ok_or_else(|| {
            self.error(span, format!("a vector's length must be a power of two up to {MAX_WIDTH}, not {length}"))
        })
    }

    /// An object is assigned, or its address is taken.
    pub fn note_change(&mut self, place: Node) {
        if let ExprKind::Variable(Variable::Local(id)) = place.kind {
            self.vecimp.unchanged.remove(&id);
        }
    }

    pub fn with_length(&mut self, ty: Type<'a>, length: Option<LengthQualifier>, span: Span) -> Checked<Type<'a>> {
        let Some((binding, lanes)) = length else { return Ok(ty) };
        let (element, context) = (ty.innermost(), self.context().lanes);
        if lanes > 1 && !(element.is_scalar() || element.record().is_some() || element.is_error()) {
            return Err(self.error(span, format!("{} cannot have a length", self.unit.types.quote(ty))));
        } else if element.binding == Binding::Fixed && element.lanes != lanes {
            return Err(
                self.error(span, format!("{} has the length {} already", self.unit.types.quote(ty), element.lanes))
            );
        }
        let ty = self.unit.types.bind(ty, binding, lanes, context);
        self.require_lanes_apart(ty, span).and_then(|()| self.checked_size(ty, span))
    }

    fn require_lanes_apart(&mut self, ty: Type<'a>, span: Span) -> Checked<()> {
        if self.unit.types.has_overlapping_lanes(ty) {
            let message = format!(
                "{} cannot be laid out: it has a bit-field, or a union of more than numbers of one size",
                self.unit.types.quote(ty)
            );
            return Err(self.error(span, message));
        }
        Ok(())
    }

    /// Checks the type of a new object or value.
    pub(super) fn check_declared(&mut self, ty: Type<'a>, span: Span) -> Checked<()> {
        self.require_lanes_apart(ty, span)?;
        let Some(lanes) = self.foreign_length(ty) else { return Ok(()) };
        let sides = [self.type_side(ty, lanes), self.context_side(self.context())];
        Err(self.length_error(span, "the lengths do not match", sides, Some("use it inside a `scalar` statement")))
    }

    /// With no initializer, what is unbound takes the context's length.
    pub fn finish_local(&mut self, id: LocalId, initials: Option<&[Initial<'a>]>) -> Checked<()> {
        if !self.vecimp.is_on {
            return Ok(());
        }
        let (context, ty, span) = (self.context(), self.unit.locals[id].ty, self.unit.locals[id].span);
        let values = initials.into_iter().flatten().filter_map(|initial| match initial.value {
            InitialValue::Value(value) => Some(value),
            _ => None,
        });
        match values.min_by_key(|value| std::cmp::Reverse(value.without_conversions().ty.lanes)) {
            Some(value) => {
                self.vecimp.origins.insert(id, Origin::Initializer(value));
                let constant = self.unit.evaluate(value).filter(|_| ty.is_int() && !ty.qualifiers.constant);
                self.vecimp.unchanged.extend(constant.map(|constant| (id, constant)));
            }
            None if initials.is_some() => {}
            None => {
                self.vecimp.origins.insert(id, Origin::Context(context));
                self.unit.locals[id].ty = self.unit.types.vectorize(ty, context.lanes, context.lanes);
            }
        }
        self.note_use(Variable::Local(id), span);
        self.check_declared(self.unit.locals[id].ty, span)
    }

    /// The length of a variable whose initializer is faulty is unknown, so its uses say nothing more.
    pub fn forget_length(&mut self, id: LocalId) {
        if self.vecimp.is_on && self.unit.locals[id].ty.is_polymorphic() {
            self.unit.locals[id].ty = Kind::Error.into();
        }
    }

    /// The instances of a function share a static variable where they give it one type.
    pub fn finish_static(&mut self, id: SymbolId, span: Span) {
        if !self.vecimp.is_on {
            return;
        }
        self.note_use(Variable::Static(id), span);
        let (symbols, known) = (&self.unit.symbols, self.vecimp.statics.entry(self.at).or_default());
        let name = symbols[id].name;
        match known.iter().find(|&&first| symbols[first].ty.is_like(symbols[id].ty)) {
            Some(&first) => _ = self.scope().names.insert(name, (Meaning::Variable(Variable::Static(first)), span)),
            None => known.push(id),
        }
    }

    /// What is unbound in `ty` takes its length from the initializer.
    ///
    /// initializer = assignment | braces | "[" assignment "," assignment "]"
    pub fn vector_initializer(&mut self, ty: Type<'a>) -> Checked<(Type<'a>, Vec<Initial<'a>>)> {
        let (start, context) = (self.at, self.context().lanes);
        if !self.sees("{") && ty.array().is_none() && !ty.is_error() {
            let value = if self.sees("[") { self.by_activity(ty) } else { self.assignment() }?;
            let value = self.value(value)?;
            let ty = self.unit.types.adopt(ty, value.ty, context);
            self.require_fit(value, ty, None, "initialize with")?;
            let value = InitialValue::Value(self.assigned(value, ty, "initialize")?);
            return Ok((ty, vec![Initial { offset: 0, value }]));
        }
        let known = self.vecimp.flow.assumed.initializers.get(&start).copied();
        let first_try = self.unit.types.vectorize(ty, known.unwrap_or(1), context);
        let outer = std::mem::replace(&mut self.vecimp.wanted, known.is_none().then_some(1));
        let parsed = self.plain_initializer(first_try);
        match std::mem::replace(&mut self.vecimp.wanted, outer) {
            Some(lanes @ 2..) if parsed.is_ok() => {
                self.vecimp.flow.assumed.initializers.insert(start, lanes);
                self.at = start;
                self.vector_initializer(ty)
            }
            _ => parsed,
        }
    }

    /// Checks a value in braces against its part of the object, unless it is the first to show the object's length.
    pub fn fit_part(&mut self, value: Node<'a>, part: Type<'a>) -> Checked<Node<'a>> {
        if !self.vecimp.is_on {
            return Ok(value);
        }
        let value = self.value(value)?;
        let lanes = value.ty.levels().map(|level| level.lanes).max().unwrap_or(1);
        match &mut self.vecimp.wanted {
            Some(wanted) if lanes > 1 && part.is_polymorphic() && part.levels().all(|level| level.lanes == 1) => {
                *wanted = lanes.max(*wanted);
                Ok(self.node(ExprKind::Statements(&[], None), part, value.span))
            }
            _ => self.require_fit(value, part, None, "initialize with").map(|()| value),
        }
    }

    /// C only warns of a value that is left over, but here it was probably meant for a lane.
    pub fn reject_lanes_in_braces(&mut self, object: Type<'a>, excess: Span) -> Checked<()> {
        if !self.unit.types.holds_vectors(object) {
            return Ok(());
        }
        let error =
            Diagnostic::error(excess, "the initializer has more elements than the object: each fills a whole vector");
        Err(self.reporter.report(error.with_help("write a vector's lanes as `<1, 2, 3, 4>`")))
    }

    /// `[active, inactive]`, for a variable of type `ty`.
    fn by_activity(&mut self, ty: Type<'a>) -> Checked<Node<'a>> {
        let (open, context) = (self.advance().span, self.context().lanes);
        let active = self.assignment().and_then(|value| self.value(value))?;
        self.expect(",")?;
        let inactive = self.assignment().and_then(|value| self.value(value))?;
        let span = open.to(self.expect("]")?);
        let longest = if active.ty.lanes < inactive.ty.lanes { inactive.ty } else { active.ty };
        let ty = self.unit.types.adopt(ty, longest, context).unqualified();
        let ty = self.broadcast_type(ty, ty.lanes.max(context));
        let mut values = [active, inactive];
        for value in &mut values {
            self.require_fit(value, ty, None, "initialize with")?;
            *value = self.assigned(value, ty, "initialize")?;
        }
        if context == 1 {
            return Ok(values[0]);
        }
        self.vecimp.flow.diverges = true;
        Ok(self.node(ExprKind::Builtin(Builtin::Vector(VectorOp::ByActivity), self.arena.alloc(values)), ty, span))
    }

    /// The same initials with no vector among them: one for each lane of each number.
    pub fn lane_by_lane(&self, initials: &[Initial<'a>]) -> Vec<Initial<'a>> {
        let mut apart = Vec::with_capacity(initials.len());
        for &initial in initials {
            match initial.value {
                InitialValue::Value(value) if value.ty.is_vector() => {
                    let size = self.unit.types.size_of(value.ty.with_lanes(1)).unwrap_or(0);
                    apart.extend((0..value.ty.lanes).map(|lane| Initial {
                        offset: initial.offset + u64::from(lane) * size,
                        value: InitialValue::Value(self.in_lane(value, lane.into(), 32)),
                    }));
                }
                _ => apart.push(initial),
            }
        }
        apart
    }

    /// One lane of an expression over vector literals. `fuel` bounds the depth of the recursion.
    fn in_lane(&self, value: Node<'a>, lane: usize, fuel: u32) -> Node<'a> {
        let inner = |operand| self.in_lane(operand, lane, fuel - 1);
        let kind = match value.kind {
            _ if fuel == 0 || !value.ty.is_vector() => return value,
            ExprKind::Builtin(Builtin::Vector(VectorOp::Literal), elements) => return elements[lane],
            ExprKind::Convert(a) => ExprKind::Convert(inner(a)),
            ExprKind::Negate(a) => ExprKind::Negate(inner(a)),
            ExprKind::Complement(a) => ExprKind::Complement(inner(a)),
            ExprKind::Not(a) => ExprKind::Not(inner(a)),
            ExprKind::Binary(op, a, b) => ExprKind::Binary(op, inner(a), inner(b)),
            _ => ExprKind::Statements(&[], None),
        };
        self.node(kind, value.ty.with_lanes(1), value.span)
    }
}
