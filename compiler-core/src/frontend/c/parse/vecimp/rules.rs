//! The typing rules for lengths (Figure 8). C's own rules call these before they build a node.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::library;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::reporter::{Checked, MAX_NESTING};
use crate::frontend::c::tree::{Builtin, ExprKind, Node, Variable, VectorOp};
use crate::frontend::c::types::{Binding, FunctionType, Kind, Type};
use crate::source::Span;

/// Why a value cannot be stored in an object: the lengths of the first two parts that disagree.
struct Conflict {
    from: u16,
    to: u16,
    behind_pointer: bool,
}

impl<'a> Parser<'a, '_> {
    /// An operation that works lane by lane has the length of its longest operand.
    pub fn with_operand_lanes(&self, kind: ExprKind<'a>, ty: Type<'a>) -> Type<'a> {
        use ExprKind::*;
        let longest =
            |operands: &mut dyn Iterator<Item = Node>| operands.map(|operand| operand.ty.lanes).max().unwrap_or(1);
        let lanes = match kind {
            Convert(a) | Negate(a) | Complement(a) | Not(a) => a.ty.lanes,
            Binary(_, a, b) => a.ty.lanes.max(b.ty.lanes),
            Builtin(self::Builtin::Lane(_) | self::Builtin::Vector(_), _) => 1,
            And(list) | Or(list) | Builtin(_, list) => longest(&mut list.iter().copied()),
            _ => 1,
        };
        self.vecimp.vector_nodes.update(|count| count + usize::from(lanes > 1 || self.unit.types.holds_vectors(ty)));
        ty.with_lanes(ty.lanes.max(lanes))
    }

    /// The operands of one operation are scalars, or have one length. Gives that length.
    pub fn common_length(&mut self, operands: &[Node<'a>]) -> Checked<u16> {
        let mut vectors = operands.iter().filter(|operand| operand.ty.lanes > 1);
        let Some(first) = vectors.next() else { return Ok(1) };
        let Some(other) = vectors.find(|other| other.ty.lanes != first.ty.lanes) else { return Ok(first.ty.lanes) };
        let sides = [first, other].map(|operand| self.side(operand, operand.ty.lanes));
        Err(self.length_error(first.span.to(other.span), "the lengths do not match", sides, None))
    }

    /// In a vector context, only scalars and vectors of its length can be used.
    pub fn require_access(&mut self, value: Node<'a>) -> Checked<()> {
        let Some(lanes) = self.foreign_length(value.ty) else { return Ok(()) };
        let sides = [self.side(value, lanes), self.context_side(self.context())];
        Err(self.length_error(
            value.span,
            "the lengths do not match",
            sides,
            Some("use it inside a `scalar` statement"),
        ))
    }

    /// A length in `ty` that the context does not allow.
    pub(super) fn foreign_length(&self, ty: Type) -> Option<u16> {
        let context = self.context().lanes;
        let others = if context == 1 { 0 } else { self.unit.types.lengths(ty) & !(1 | context) };
        (others != 0).then(|| 1 << others.ilog2())
    }

    /// The type of an object's value. Through a vector of pointers, each lane has its own scalar, or its own lane of
    /// a vector (§4.3).
    pub fn value_type(&mut self, place: Node<'a>) -> Checked<Type<'a>> {
        let (stored, lanes) = (place.ty.unqualified(), place.address_lanes());
        if !self.vecimp.is_on {
            return Ok(stored);
        }
        self.require_access(place)?;
        let ExprKind::Deref(pointer) = place.whole().kind else { return Ok(stored) };
        if lanes == 1 {
            return Ok(stored);
        } else if place.bit_field().is_some() {
            return Err(self.unsupported(place.span, "a bit-field behind a vector of pointers"));
        }
        let ty = self.broadcast_type(stored, lanes);
        self.check_declared(ty, place.span)?;
        let foreign = self.unit.types.lengths(stored) & !(1 | lanes);
        let unfit = self.unit.types.lengths(ty) & 1 != 0;
        if foreign != 0 || unfit {
            let found = if foreign != 0 { 1 << foreign.ilog2() } else { 1 };
            let sides = [self.side(pointer, lanes), self.side(place, found)];
            let help = unfit.then_some("a member pins its length, so take the members one by one");
            return Err(self.length_error(place.span, "the lengths do not match", sides, help));
        }
        self.require_fit(place, ty, None, "gather").map(|()| ty)
    }

    pub(super) fn broadcast_type(&mut self, ty: Type<'a>, lanes: u16) -> Type<'a> {
        let context = self.context().lanes;
        if ty.lanes == lanes { ty } else { self.unit.types.bind(ty, ty.binding, lanes, context) }
    }

    /// Reads an object.
    pub fn load(&mut self, place: Node<'a>) -> Checked<Node<'a>> {
        let ty = self.value_type(place)?;
        if ty.is_aggregate() && place.address_lanes() > 1 {
            let whole = self.node(ExprKind::Load(place), place.ty.unqualified(), place.span);
            return Ok(self.node(ExprKind::Convert(whole), ty, place.span));
        }
        Ok(self.node(ExprKind::Load(place), ty, place.span))
    }

    /// Gives the type in which `value` is stored in `target`.
    pub fn stored_type(&mut self, target: Node<'a>, value: Node<'a>) -> Checked<Type<'a>> {
        let ty = self.value_type(target)?;
        if !self.vecimp.is_on {
            return Ok(ty);
        }
        self.note_change(target);
        let Some(conflict) = self.conflict(value.ty, ty, 0) else { return Ok(ty) };
        let sides = [self.side(value, conflict.from), self.side(target, conflict.to)];
        Err(self.length_error(target.span.to(value.span), "cannot assign", sides, conflict.help()))
    }

    /// A value fits an object of its own length, and a scalar is broadcast to any.
    pub fn require_fit(
        &mut self,
        value: Node<'a>,
        ty: Type<'a>,
        variable: Option<Variable>,
        action: &str,
    ) -> Checked<()> {
        let Some(conflict) = self.vecimp.is_on.then(|| self.conflict(value.ty, ty, 0)).flatten() else { return Ok(()) };
        let target = match variable {
            Some(variable) => self.variable_side(variable, conflict.to),
            None if action == "return" && !conflict.behind_pointer => self.result_side(ty),
            None => self.type_side(ty, conflict.to),
        };
        let sides = [self.side(value, conflict.from), target];
        Err(self.length_error(value.span, &format!("cannot {action} this"), sides, conflict.help()))
    }

    fn conflict(&self, from: Type<'a>, to: Type<'a>, depth: usize) -> Option<Conflict> {
        let types = &self.unit.types;
        let conflict =
            |from: Type, to: Type, behind_pointer| Conflict { from: from.lanes, to: to.lanes, behind_pointer };
        match (from.kind, to.kind) {
            _ if from.is_like(to) => None,
            (Kind::Array(a), Kind::Array(b)) => self.conflict(a.element, b.element, depth),
            (Kind::Record(_), Kind::Record(_)) if depth > MAX_NESTING => Some(conflict(from, to, false)),
            (Kind::Record(_), Kind::Record(_)) if self.are_variants(from, to) => {
                types.parts(from).zip(types.parts(to)).find_map(|((_, a), (_, b))| self.conflict(a, b, depth + 1))
            }
            _ if !from.is_scalar() || !to.is_scalar() => None,
            _ if from.lanes > 1 && from.lanes != to.lanes => Some(conflict(from, to, false)),
            _ => {
                let mut levels = from.levels().zip(to.levels()).skip(1).filter(|(a, b)| !a.is_void() && !b.is_void());
                levels.find(|(a, b)| a.lanes != b.lanes).map(|(a, b)| conflict(a, b, true))
            }
        }
    }

    /// Whether two types are one struct, at any lengths.
    pub fn are_variants(&self, a: Type, b: Type) -> bool {
        a.record().zip(b.record()).is_some_and(|(a, b)| self.unit.types.original(a) == self.unit.types.original(b))
    }

    /// The type that a cast to `ty` gives. It may broadcast, and may change the length of what is pointed to.
    pub fn cast_type(&mut self, value: Node<'a>, ty: Type<'a>, span: Span) -> Checked<Type<'a>> {
        if !self.vecimp.is_on || ty.is_void() {
            return Ok(ty);
        }
        let ty = if ty.binding == Binding::Unbound { self.broadcast_type(ty, value.ty.lanes) } else { ty };
        self.check_declared(ty, span)?;
        let top = if ty.is_pointer() { self.unit.types.size_t().with_lanes(ty.lanes) } else { ty };
        self.require_fit(value, top, None, "cast").map(|()| ty)
    }

    /// The type of a `?:` that would have the type `ty` in C.
    pub fn choice_length(&mut self, ty: Type<'a>, operands: [Node<'a>; 3]) -> Checked<Type<'a>> {
        let lanes = self.common_length(&operands)?;
        if !self.vecimp.is_on || ty.is_void() {
            return Ok(ty);
        }
        let ty = self.broadcast_type(ty, lanes);
        self.check_declared(ty, operands[1].span)?;
        operands[1..].iter().try_for_each(|value| self.require_fit(value, ty, None, "choose")).map(|()| ty)
    }

    /// A call, with a vector for a scalar parameter, of a function that has no instances. It applies to each lane.
    pub fn call_in_lanes(
        &mut self,
        callee: Node<'a>,
        function: &FunctionType<'a>,
        args: &[Node<'a>],
        span: Span,
    ) -> Checked<Option<Node<'a>>> {
        let takes_vector = |at: usize| function.params.get(at).is_some_and(|param| param.ty.lanes > 1);
        if callee.ty.lanes == 1 && args.iter().enumerate().all(|(at, arg)| !arg.ty.is_vector() || takes_vector(at)) {
            return Ok(None);
        }
        let operands: Vec<_> = [callee].into_iter().chain(args.iter().copied()).collect();
        let lanes = self.common_length(&operands)?;
        let mut types = args.iter().map(|arg| arg.ty).chain([function.result]);
        if types.any(Type::is_aggregate) || function.result.lanes > 1 || (0..args.len()).any(takes_vector) {
            let error = Diagnostic::error(
                span,
                "this function is called once for each lane, so it can take and give only scalars",
            );
            return Err(self.reporter.report(error.with_help("define it in this file, and call it by its name")));
        }
        let named = match callee.kind {
            ExprKind::Address(function) => function.kind,
            kind => kind,
        };
        let builtin = match named {
            ExprKind::Variable(Variable::Static(id)) => library::as_builtin(&self.unit.symbols[id], &self.unit.types),
            _ => None,
        };
        let kind = match builtin.filter(|builtin| !matches!(builtin, Builtin::Copy | Builtin::Fill)) {
            Some(builtin) => ExprKind::Builtin(builtin, self.arena.alloc_slice_copy(args)),
            None => ExprKind::Builtin(Builtin::Vector(VectorOp::EachLane), self.arena.alloc_slice_copy(&operands)),
        };
        Ok(Some(self.node(kind, function.result.with_lanes(lanes), span)))
    }

    pub fn require_scalar(&mut self, value: Node<'a>, what: &str) -> Checked<Node<'a>> {
        if value.ty.lanes == 1 {
            return Ok(value);
        }
        let sides = [self.side(value, value.ty.lanes), self.type_side(value.ty.with_lanes(1), 1)];
        Err(self.length_error(value.span, &format!("{what} must be a scalar"), sides, None))
    }
}

impl Conflict {
    fn help(&self) -> Option<&'static str> {
        match self {
            Self { behind_pointer: true, .. } => Some(
                "these are the lengths of what is pointed to; write the length before the `*`, as in `float scalar *p`",
            ),
            Self { to: 1, .. } => Some("declare the target with `block`, or take one lane with `get`"),
            _ => None,
        }
    }
}
