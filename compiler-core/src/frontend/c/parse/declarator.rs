//! Declarators: the name in a declaration, and the pointers, arrays and functions around it.

use super::attributes::Attributes;
use super::parser::Parser;
use super::specifiers::Specifiers;
use super::state::scope::Meaning;
use super::vecimp::LengthQualifier;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::tree::{ExprKind, Node};
use crate::frontend::c::types::{FunctionType, Int, Kind, Length, Parameter, Qualifiers, Type};
use crate::source::Span;

/// The limit on [`Type::weight`].
const MAX_WEIGHT: u16 = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    /// There must be a name.
    Declaration,
    /// There may be one.
    Parameter,
    TypeName,
}

#[derive(Clone, Copy)]
pub struct Declarator<'a> {
    /// Empty if there is none.
    pub name: &'a str,
    pub ty: Type<'a>,
    pub attributes: Attributes,
    /// Of the name, or of the whole type where there is none.
    pub span: Span,
}

enum Derivation<'a> {
    Pointer(Qualifiers, Option<LengthQualifier>),
    Array(Option<Node<'a>>, Qualifiers, Option<LengthQualifier>),
    /// Its result is filled in later.
    Function(&'a FunctionType<'a>),
}

impl<'a> Parser<'a, '_> {
    /// type-name = specifiers abstract-declarator
    pub(super) fn type_name(&mut self) -> Checked<Type<'a>> {
        self.nested("types", |this| {
            let specifiers = this.plain_specifiers()?;
            Ok(this.declarator(&specifiers, Context::TypeName)?.ty)
        })
    }

    pub(super) fn declarator(&mut self, specifiers: &Specifiers<'a>, context: Context) -> Checked<Declarator<'a>> {
        let mut declarator =
            Declarator { name: "", ty: specifiers.ty, attributes: specifiers.attributes, span: Span::NONE };
        let mut derivations = Vec::new();
        if let Err(reported) = self.derivations(&mut declarator, &mut derivations, context) {
            self.scope().names.entry(declarator.name).or_insert((Meaning::Unknown, declarator.span));
            return Err(reported);
        }
        self.attributes(&mut declarator.attributes)?;
        if declarator.name.is_empty() {
            declarator.span = self.since(specifiers.span);
        }
        if let (Context::Parameter, Some(outermost)) = (context, derivations.first_mut())
            && let Derivation::Array(_, qualifiers, length) = *outermost
        {
            *outermost = Derivation::Pointer(qualifiers, length);
        }
        for derivation in derivations.iter().rev() {
            declarator.ty = self.derive(declarator.ty, derivation, declarator.span).unwrap_or(Kind::Error.into());
        }
        Ok(declarator)
    }

    /// Lists the derivations from the name outward.
    ///
    /// declarator = ("*" qualifier*)* (name | "(" declarator ")")? (array | parameters)*
    fn derivations(
        &mut self,
        declarator: &mut Declarator<'a>,
        list: &mut Vec<Derivation<'a>>,
        context: Context,
    ) -> Checked<()> {
        let mut pointers = Vec::new();
        self.attributes(&mut declarator.attributes)?;
        while self.eat("*") {
            let (qualifiers, length) = self.qualifiers(&mut declarator.attributes)?;
            pointers.push(Derivation::Pointer(qualifiers, length));
        }
        if self.sees("(") && (context == Context::Declaration || self.sees_inner_declarator()) {
            self.advance();
            self.nested("declarators", |this| this.derivations(declarator, list, context))?;
            self.expect(")")?;
        } else {
            self.declared_name(declarator, context)?;
        }
        while !self.sees_attribute() && matches!(self.peek().text, "[" | "(") {
            list.push(self.nested("declarators", if self.sees("[") { Self::array } else { Self::parameters })?);
        }
        list.extend(pointers.into_iter().rev());
        Ok(())
    }

    fn declared_name(&mut self, declarator: &mut Declarator<'a>, context: Context) -> Checked<()> {
        if self.sees("&") && context != Context::TypeName {
            return Err(self.cpp(self.peek().span, "a reference"));
        }
        if context == Context::Declaration || (context == Context::Parameter && self.peek().is_identifier()) {
            let name = self.identifier("a name")?;
            (declarator.name, declarator.span) = (name.text, name.span);
        }
        self.attributes(&mut declarator.attributes)
    }

    /// Whether the parenthesis groups a declarator, rather than opening the parameters of a function with no name.
    fn sees_inner_declarator(&self) -> bool {
        let next = self.ahead(1);
        matches!(next.text, "*" | "(" | "[" | "__attribute__") || (next.is_identifier() && self.typedef(next).is_none())
    }

    fn qualifiers(&mut self, attributes: &mut Attributes) -> Checked<(Qualifiers, Option<LengthQualifier>)> {
        let (mut qualifiers, mut length) = (Qualifiers::default(), None);
        loop {
            self.attributes(attributes)?;
            if !self.qualifier(&mut qualifiers) && !self.length_qualifier(&mut length)? && !self.eat("static") {
                return Ok((qualifiers, length));
            }
        }
    }

    /// array = "[" ("static" | qualifier)* (assignment | "*")? "]"
    fn array(&mut self) -> Checked<Derivation<'a>> {
        self.advance();
        let (qualifiers, lanes) = self.qualifiers(&mut Attributes::default())?;
        let length = if self.sees("]") {
            None
        } else if self.sees("*") && self.ahead(1).text == "]" {
            // A length that only the definition gives. Any value that is not constant stands for it.
            let span = self.advance().span;
            Some(self.node(ExprKind::Statements(&[], Some(self.integer(1, Int::INT, span))), Int::INT.into(), span))
        } else {
            let length = self.assignment()?;
            let length = self.integer_operand(length, "an array's length")?;
            Some(self.require_scalar(length, "an array's length")?)
        };
        self.expect("]")?;
        Ok(Derivation::Array(length, qualifiers, lanes))
    }

    /// parameters = "(" ("void" | name ("," name)* | (parameter ",")* (parameter | "..."))? ")"
    fn parameters(&mut self) -> Checked<Derivation<'a>> {
        self.advance();
        let outer_lengths = std::mem::take(&mut self.lengths);
        let function = self.scoped(Self::parameter_list);
        self.lengths = outer_lengths;
        let function = function?;
        self.expect(")")?;
        Ok(Derivation::Function(function))
    }

    fn parameter_list(&mut self) -> Checked<&'a FunctionType<'a>> {
        let only_names = self.peek().is_identifier() && !self.starts_type(0) && matches!(self.ahead(1).text, "," | ")");
        let (mut params, mut variadic) = (Vec::new(), false);
        let prototyped = !only_names && !self.sees(")");
        let mut more = !self.sees(")");
        while more {
            variadic = self.eat("...");
            if !variadic {
                params.push(if only_names { self.old_style_parameter() } else { self.parameter() }?);
            }
            more = !variadic && self.eat(",");
        }
        if let ([Parameter { ty: Type { kind: Kind::Void, .. }, local: None }], false) = (&params[..], variadic) {
            params.clear();
        } else if params.iter().any(|param| param.ty.is_void()) {
            return Err(self.error(self.previous(), "a parameter cannot have the type `void`"));
        }
        let (params, lengths) =
            (self.arena.alloc_slice_copy(&params), self.unit.add_lengths(self.arena.alloc_slice_copy(&self.lengths)));
        Ok(self.arena.alloc(FunctionType {
            result: Kind::Void.into(),
            params,
            variadic,
            prototyped,
            lengths,
            context: None,
        }))
    }

    fn old_style_parameter(&mut self) -> Checked<Parameter<'a>> {
        let (name, ty) = (self.identifier("a parameter's name")?, Int::INT.into());
        Ok(Parameter { ty, local: Some(self.add_local(name.text, ty, name.span)) })
    }

    /// parameter = specifiers declarator?
    fn parameter(&mut self) -> Checked<Parameter<'a>> {
        let specifiers = self.plain_specifiers()?;
        let Declarator { name, ty, span, .. } = self.declarator(&specifiers, Context::Parameter)?;
        let ty = self.decayed(ty);
        Ok(Parameter { ty, local: (!name.is_empty()).then(|| self.add_local(name, ty, span)) })
    }

    fn derive(&mut self, base: Type<'a>, derivation: &Derivation<'a>, span: Span) -> Checked<Type<'a>> {
        let ty = match *derivation {
            Derivation::Function(_) if base.array().is_some() || base.function().is_some() => {
                return Err(self.error(span, "a function cannot return an array or a function"));
            }
            Derivation::Function(function) => {
                Kind::Function(self.arena.alloc(FunctionType { result: base.unqualified(), ..*function })).into()
            }
            _ if base.is_error() => base,
            Derivation::Pointer(qualifiers, length) => {
                self.with_length(Type { qualifiers, ..self.unit.types.pointer_to(base) }, length, span)?
            }
            Derivation::Array(length, ..) => {
                self.require_complete(base, span, "an array's element")?;
                let length = length.map_or(Ok(Length::Unknown), |length| self.array_length(length))?;
                self.checked_size(self.unit.types.array_of(base, length), span)?
            }
        };
        self.checked_weight(ty, span)
    }

    pub(super) fn checked_weight(&mut self, ty: Type<'a>, span: Span) -> Checked<Type<'a>> {
        if ty.weight > MAX_WEIGHT {
            return Err(self.error(span, format!("this type has more parts than the limit of {MAX_WEIGHT}")));
        }
        Ok(ty)
    }

    pub(super) fn checked_size(&mut self, ty: Type<'a>, span: Span) -> Checked<Type<'a>> {
        let limit = self.unit.types.max_size();
        if self.unit.types.size_of(ty).is_some_and(|size| size > limit) {
            return Err(self.error(span, format!("this type is larger than the limit of {limit} bytes")));
        }
        Ok(ty)
    }

    fn array_length(&mut self, length: Node<'a>) -> Checked<Length> {
        match self.unit.evaluate_integer(length) {
            Some(..0) => Err(self.error(length.span, "an array's length cannot be negative")),
            Some(value) => Ok(Length::Fixed(value as u64)),
            None if self.at_file_scope() => {
                Err(self.error(length.span, "outside a function, an array's length must be a constant"))
            }
            None => {
                let length = self.convert(length, self.unit.types.size_t());
                let (local, bind) = self.bind(length);
                self.lengths.push(bind);
                Ok(Length::Variable(local))
            }
        }
    }
}
