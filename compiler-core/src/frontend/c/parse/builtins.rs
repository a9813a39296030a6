//! The `__builtin_` names that are not plain library functions, and the lane operations of `<lanewise.h>`.

use super::parser::Parser;
use super::state::scope::Meaning;
use crate::frontend::c::library;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{Builtin, Constant, ExprKind, Node, Operator, Variable};
use crate::frontend::c::types::{Int, Kind, Rank, Type};
use crate::ir::{LaneOp, UnaryOp};
use crate::source::Span;
use crate::target::Architecture;

/// How a builtin is written and typed.
#[derive(Clone, Copy)]
enum Form {
    /// Takes an unsigned integer of this rank, and gives an `int`.
    CountBits(Builtin, Rank),
    SwapBytes(Int),
    /// Takes a `float` or a `double`, and gives an `int`.
    Classify(Builtin),
    /// A float constant, and whether it is a `float`. Any arguments are ignored.
    Special(f64, bool),
    Overflow(Operator),
    Expect,
    AssumeAligned,
    /// Evaluates its arguments, and does nothing else.
    Hint,
    Unreachable,
    Trap,
    ConstantP,
    ChooseExpr,
    VaStart,
    VaCopy,
    /// These have types among their arguments.
    VaArg,
    BitCast,
    OffsetOf,
    TypesCompatible,
    Lane(LaneOp),
    NoLane,
    CountLanes,
}

fn gnu_form(name: &str) -> Option<Form> {
    let stem = name.trim_end_matches('l');
    let counter = match stem {
        "popcount" => Some(Builtin::Unary(UnaryOp::Popcount)),
        "clz" => Some(Builtin::Unary(UnaryOp::LeadingZeros)),
        "ctz" => Some(Builtin::Unary(UnaryOp::TrailingZeros)),
        "ffs" => Some(Builtin::FindFirstSet),
        "parity" => Some(Builtin::Parity),
        _ => None,
    };
    Some(match name {
        _ if counter.is_some() => {
            Form::CountBits(counter?, *[Rank::Int, Rank::Long, Rank::LongLong].get(name.len() - stem.len())?)
        }
        "bswap16" => Form::SwapBytes(Int::SHORT.unsigned()),
        "bswap32" => Form::SwapBytes(Int::INT.unsigned()),
        "bswap64" => Form::SwapBytes(Int::LONG_LONG.unsigned()),
        "isnan" | "isnanf" => Form::Classify(Builtin::IsNan),
        "isinf" | "isinff" | "isinf_sign" => Form::Classify(Builtin::InfinitySign),
        "isfinite" => Form::Classify(Builtin::IsFinite),
        "signbit" | "signbitf" => Form::Classify(Builtin::SignBit),
        "inf" | "huge_val" => Form::Special(f64::INFINITY, false),
        "inff" | "huge_valf" => Form::Special(f64::INFINITY, true),
        "nan" | "nanf" => Form::Special(f64::NAN, name == "nanf"),
        "add_overflow" => Form::Overflow(Operator::Add),
        "sub_overflow" => Form::Overflow(Operator::Sub),
        "mul_overflow" => Form::Overflow(Operator::Mul),
        "expect" | "expect_with_probability" => Form::Expect,
        "assume_aligned" => Form::AssumeAligned,
        "prefetch" | "va_end" | "assume" => Form::Hint,
        "unreachable" => Form::Unreachable,
        "trap" => Form::Trap,
        "constant_p" => Form::ConstantP,
        "choose_expr" => Form::ChooseExpr,
        "va_start" => Form::VaStart,
        "va_copy" => Form::VaCopy,
        "va_arg" => Form::VaArg,
        "bit_cast" => Form::BitCast,
        "offsetof" => Form::OffsetOf,
        "types_compatible_p" => Form::TypesCompatible,
        _ => return None,
    })
}

fn lane_form(name: &str) -> Option<Form> {
    Some(match name {
        "any" => Form::Lane(LaneOp::Any),
        "all" => Form::Lane(LaneOp::All),
        "none" => Form::NoLane,
        "ballot" => Form::Lane(LaneOp::Ballot),
        "popcount" => Form::CountLanes,
        "lane_index" => Form::Lane(LaneOp::Index),
        "lane_count" => Form::Lane(LaneOp::Count),
        "extract" | "shuffle" => Form::Lane(LaneOp::Read),
        _ => return None,
    })
}

pub fn has_builtin(name: &str) -> bool {
    name.strip_prefix("__builtin_").is_some_and(|name| gnu_form(name).is_some() || library::is_standard(name))
}

impl<'a> Parser<'a, '_> {
    /// Reads the arguments of the builtin `name`, if there is one of that name.
    pub(super) fn builtin(&mut self, name: &Token<'a>) -> Option<Checked<Node<'a>>> {
        if let Some(vector) = self.has_lanewise_header.then(|| self.vector_builtin(name)).flatten() {
            return Some(vector);
        }
        let form = match name.text.strip_prefix("__builtin_") {
            Some(rest) => gnu_form(rest),
            None => lane_form(name.text).filter(|_| self.has_lanewise_header),
        }?;
        Some(match form {
            Form::VaArg | Form::BitCast | Form::OffsetOf | Form::TypesCompatible => {
                self.nested("expressions", |this| this.builtin_with_type(form, name.span))
            }
            _ => self.arguments().and_then(|args| self.builtin_call(form, name, &args)),
        })
    }

    fn apply(&self, builtin: Builtin, args: &[Node<'a>], ty: impl Into<Type<'a>>, span: Span) -> Node<'a> {
        self.node(ExprKind::Builtin(builtin, self.arena.alloc_slice_copy(args)), ty.into(), span)
    }

    fn builtin_call(&mut self, form: Form, name: &Token<'a>, args: &[Node<'a>]) -> Checked<Node<'a>> {
        let span = self.since(name.span);
        Ok(match (form, args) {
            (Form::CountBits(builtin, rank), [value]) => {
                let int = [Int::INT, Int::long(self.unit.types.target)].into_iter().find(|int| int.rank == rank);
                let value = self.assigned(value, int.unwrap_or(Int::LONG_LONG).unsigned().into(), "pass")?;
                self.convert(self.apply(builtin, &[value], value.ty, span), Int::INT.into())
            }
            (Form::SwapBytes(int), [value]) => {
                let value = self.assigned(value, int.into(), "pass")?;
                self.apply(Builtin::SwapBytes, &[value], int, span)
            }
            (Form::Classify(builtin), [value]) => {
                let ty = if value.ty.is_floating() { value.ty } else { Kind::Double.into() };
                let value = self.assigned(value, ty, "pass")?;
                self.apply(builtin, &[value], Int::INT, span)
            }
            (Form::Special(value, single), _) => self.node(
                ExprKind::Constant(Constant::Float(value)),
                if single { Kind::Float } else { Kind::Double }.into(),
                span,
            ),
            (Form::Overflow(op), [a, b, result]) => self.overflow_check(op, [a, b], result, span)?,
            (Form::Expect, [value, expected, ..]) => {
                let value = self.assigned(value, Int::long(self.unit.types.target).into(), "pass")?;
                let expected = self.value(expected)?;
                match self.unit.evaluate(expected) {
                    Some(expected) => self.apply(Builtin::Expect(expected.is_true()), &[value], value.ty, span),
                    None => self.sequence(&[expected, value], span),
                }
            }
            (Form::AssumeAligned, [pointer, _, ..]) => {
                let pointer = self.value(pointer)?;
                self.cast(pointer, self.unit.types.pointer_to(Kind::Void.into()), span)?
            }
            (Form::Hint, [operand, ..]) => self.cast(operand, Kind::Void.into(), span)?,
            (Form::Unreachable, []) => self.apply(Builtin::Unreachable, &[], Kind::Void, span),
            (Form::Trap, []) => {
                let abort = self.library_function("abort").expect("the library has `abort`");
                self.call(self.variable(Variable::Static(abort), span), &[], span)?
            }
            (Form::ConstantP, [value]) => {
                let value = self.value(value)?;
                self.integer(self.unit.evaluate(value).is_some().into(), Int::INT, span)
            }
            (Form::ChooseExpr, [condition, then, otherwise]) => {
                let condition = self.truth_operand(condition)?;
                let holds = self
                    .unit
                    .evaluate(condition)
                    .ok_or_else(|| self.error(condition.span, "this must be a constant"))?;
                if holds.is_true() { then } else { otherwise }
            }
            (Form::VaStart | Form::VaCopy, [list, rest @ ..]) => {
                self.start_list(form, list, rest.first().copied(), span)?
            }
            _ => return self.lane_call(form, name, args),
        })
    }

    fn lane_call(&mut self, form: Form, name: &Token, args: &[Node<'a>]) -> Checked<Node<'a>> {
        let (span, bits) = (self.since(name.span), Int::LONG_LONG.unsigned());
        let vote = |this: &mut Self, op, condition, int: Int| {
            this.voting_lanes(op, condition).map(|condition| this.apply(Builtin::Lane(op), &[condition], int, span))
        };
        match (form, args) {
            (Form::Lane(op @ (LaneOp::Any | LaneOp::All)), [condition]) => vote(self, op, condition, Int::INT),
            (Form::Lane(LaneOp::Ballot), [condition]) => vote(self, LaneOp::Ballot, condition, bits),
            (Form::NoLane, [condition]) => {
                vote(self, LaneOp::Any, condition, Int::INT).map(|any| self.node(ExprKind::Not(any), any.ty, span))
            }
            (Form::CountLanes, [condition]) => {
                let ballot = vote(self, LaneOp::Ballot, condition, bits)?;
                Ok(self.convert(self.apply(Builtin::Unary(UnaryOp::Popcount), &[ballot], bits, span), Int::INT.into()))
            }
            (Form::Lane(op @ (LaneOp::Index | LaneOp::Count)), []) => {
                Ok(self.apply(Builtin::Lane(op), &[], Int::INT, span))
            }
            (Form::Lane(LaneOp::Read), [value, lane]) => {
                let (value, lane) = (self.truth_operand(value)?, self.assigned(lane, Int::INT.into(), "pass")?);
                if value.ty.is_vector() || lane.ty.is_vector() {
                    return self.get_lane(value, lane, span);
                }
                Ok(self.apply(Builtin::Lane(LaneOp::Read), &[value, lane], value.ty, span))
            }
            _ => Err(self.error(span, format!("wrong number of arguments for `{}`", name.text))),
        }
    }

    fn overflow_check(
        &mut self,
        op: Operator,
        operands: [Node<'a>; 2],
        result: Node<'a>,
        span: Span,
    ) -> Checked<Node<'a>> {
        let [a, b] = operands.map(|operand| self.integer_operand(operand, "an overflow check"));
        let result = self.value(result)?;
        if !result.ty.pointee().is_some_and(|to| to.is_int() && !to.is_bool() && !to.qualifiers.constant) {
            return Err(
                self.error(result.span, "an overflow check needs a pointer to the integer that takes the result")
            );
        }
        let operands = [a?, b?, result];
        for operand in operands {
            self.require_scalar(operand, "the operand of an overflow check")?;
        }
        self.require_fit(result, self.unit.types.pointer_to(Int::INT.into()), None, "pass")?;
        Ok(self.apply(Builtin::Overflow(op), &operands, Int::BOOL, span))
    }

    /// The address of a `va_list`. On x86 that is an array, and so is already passed by its address.
    fn list_address(&mut self, list: Node<'a>) -> Checked<Node<'a>> {
        let on_x86 = self.unit.types.target.architecture() == Architecture::X86;
        let address = if on_x86 { self.value(list) } else { self.address_of(list, list.span) }?;
        let wanted = self.scopes[1].names.get("__builtin_va_list").map(|&(meaning, _)| meaning);
        match (wanted, address.ty.pointee()) {
            (Some(Meaning::Typedef(wanted)), Some(found)) if found.is_like(wanted.innermost()) => Ok(address),
            _ => Err(self.error(list.span, format!("expected a `va_list`, found {}", self.unit.types.quote(list.ty)))),
        }
    }

    fn start_list(&mut self, form: Form, list: Node<'a>, source: Option<Node<'a>>, span: Span) -> Checked<Node<'a>> {
        let list = self.list_address(list)?;
        match (form, source) {
            (Form::VaCopy, Some(source)) => {
                let source = self.list_address(source)?;
                let (target, source) = (self.dereference(list, span)?, self.dereference(source, span)?);
                self.assign(target, source).and_then(|copy| self.cast(copy, Kind::Void.into(), span))
            }
            (Form::VaCopy, None) => Err(self.error(span, "`va_copy` needs two lists")),
            _ if self.function.ty.is_some_and(|function| function.variadic) => {
                Ok(self.apply(Builtin::VaStart, &[list], Kind::Void, span))
            }
            _ => Err(self.error(span, "`va_start` needs a function whose parameters end in `...`")),
        }
    }

    /// typed-builtin = "(" (assignment "," type-name | type-name "," (assignment | designators | type-name)) ")"
    fn builtin_with_type(&mut self, form: Form, start: Span) -> Checked<Node<'a>> {
        self.expect("(")?;
        let mut list = None;
        if let Form::VaArg = form {
            list = Some(self.assignment().and_then(|list| self.list_address(list))?);
            self.expect(",")?;
        }
        let ty = self.type_name()?.unqualified();
        let result = match (form, list) {
            (_, Some(list)) => {
                self.require_complete(ty, start, "an argument")?;
                if ty.is_vector() {
                    return Err(self.unsupported(start, "a vector among variable arguments"));
                }
                self.apply(Builtin::VaArg, &[list], self.decayed(ty), start)
            }
            (Form::BitCast, _) => self.expect(",").and_then(|_| self.bit_cast(ty))?,
            (Form::OffsetOf, _) => self.expect(",").and_then(|_| self.offset_of(ty, start))?,
            _ => {
                let other = self.expect(",").and_then(|_| self.type_name())?;
                self.integer(ty.is_like(other).into(), Int::INT, start)
            }
        };
        let span = start.to(self.expect(")")?);
        Ok(self.node(result.kind, result.ty, span))
    }

    fn bit_cast(&mut self, ty: Type<'a>) -> Checked<Node<'a>> {
        let value = self.assignment().and_then(|value| self.value(value))?;
        let (types, ty) = (&self.unit.types, ty.with_lanes(value.ty.lanes));
        if !ty.is_scalar() || !value.ty.is_scalar() || types.size_of(ty) != types.size_of(value.ty) {
            let found = format!("{} and {}", types.quote(ty), types.quote(value.ty));
            return Err(
                self.error(value.span, format!("`__builtin_bit_cast` needs two scalars of one size, not {found}"))
            );
        }
        Ok(self.apply(Builtin::BitCast, &[value], ty, value.span))
    }

    /// The address that the member would have in a record at address zero.
    fn offset_of(&mut self, ty: Type<'a>, span: Span) -> Checked<Node<'a>> {
        let null = self.node(ExprKind::Constant(Constant::Int(0)), self.unit.types.pointer_to(ty), span);
        let name = self.identifier("a member's name")?;
        let member = self.member_access(null, name, true).and_then(|member| self.suffixes(member))?;
        let address = self.address_of(member, span)?;
        let offset = self.convert(address, self.unit.types.size_t());
        Ok(self
            .unit
            .evaluate(offset)
            .map_or(offset, |constant| self.node(ExprKind::Constant(constant), offset.ty, span)))
    }
}
