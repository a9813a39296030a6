//! `#pragma omp declare simd`. Its clauses name parameters, so they are read after the function's declarator.

use crate::frontend::c::parse::attributes::Attributes;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::scope::Meaning;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{SymbolId, Variable};
use crate::frontend::c::types::{FunctionType, Type};
use crate::ir::{Aligned, SimdDeclaration, SimdDetail, SimdParam};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub fn reject_declare_simd(&mut self) {
        for pragma in std::mem::take(&mut self.declare_simd) {
            self.error(self.tokens[pragma].span, "`#pragma omp declare simd` must be followed by a function");
        }
    }

    /// GCC's attribute `simd` counts as the pragma with no clause on any parameter.
    pub fn apply_declare_simd(&mut self, id: SymbolId, function: &'a FunctionType<'a>, attributes: &Attributes) {
        let resume = self.at;
        for pragma in std::mem::take(&mut self.declare_simd) {
            self.at = pragma;
            let span = self.advance().span;
            let mut declaration = self.plain_declaration(function, span);
            self.scoped(|this| {
                for local in function.params.iter().filter_map(|param| param.local) {
                    let name = this.unit.locals[local].name;
                    this.scope().names.insert(name, (Meaning::Variable(Variable::Local(local)), span));
                }
                this.clauses(|this| this.declare_simd_clause(function, &mut declaration));
            });
            self.at = resume;
            self.add_declaration(id, function, declaration);
        }
        if let Some((span, masked)) = attributes.simd {
            self.add_declaration(id, function, SimdDeclaration { masked, ..self.plain_declaration(function, span) });
        }
    }

    fn plain_declaration(&self, function: &FunctionType<'a>, span: Span) -> SimdDeclaration {
        let params = vec![SimdParam::Varying; function.params.len()];
        let details = function.params.iter().map(|param| self.simd_detail(param.ty)).collect();
        SimdDeclaration { span, simdlen: None, params, details, masked: None }
    }

    fn add_declaration(&mut self, id: SymbolId, function: &FunctionType, declaration: SimdDeclaration) {
        let (span, params) = (declaration.span, &declaration.params);
        let step_varies = |param: &SimdParam| match *param {
            SimdParam::LinearBy { param, .. } => params[param as usize] != SimdParam::Uniform,
            _ => false,
        };
        if params.iter().any(step_varies) {
            self.error(span, "a parameter that gives a `linear` step must be `uniform`");
        } else if function.variadic || (!function.prototyped && !self.sees("{")) {
            self.error(span, "`declare simd` needs a function whose parameters are all declared");
        }
        // A prototype and the definition usually repeat the same pragma.
        let known = &mut self.unit.symbols[id].simd;
        known.retain(|other| SimdDeclaration { span, ..other.clone() } != declaration);
        known.push(declaration);
    }

    fn simd_detail(&self, ty: Type<'a>) -> SimdDetail {
        let pointee_bytes =
            ty.pointee().filter(|to| to.is_scalar()).map(|to| to.scalar().bytes(self.unit.types.target));
        SimdDetail { unsigned: ty.is_int() && !ty.is_signed(), pointee_bytes, aligned: Aligned::No }
    }

    /// clause = "inbranch" | "notinbranch" | "simdlen" "(" constant ")" | "aligned" "(" aligned ")"
    ///        | "uniform" "(" names ")" | "linear" "(" linear ")"
    fn declare_simd_clause(&mut self, function: &FunctionType<'a>, declaration: &mut SimdDeclaration) -> Checked<()> {
        let name = self.identifier("a clause")?;
        match name.text {
            "inbranch" | "notinbranch" => {
                let masked = name.text == "inbranch";
                if declaration.masked.replace(masked) == Some(!masked) {
                    return Err(self.error(name.span, "`inbranch` and `notinbranch` contradict each other"));
                }
            }
            "simdlen" => declaration.simdlen = Some(self.positive_argument("`simdlen`")?),
            "aligned" | "uniform" | "linear" => {
                self.expect("(")?;
                if name.text == "aligned" {
                    let (variables, aligned) = self.aligned_clause()?;
                    for (param, detail) in function.params.iter().zip(&mut declaration.details) {
                        if param.local.is_some_and(|local| variables.contains(&Variable::Local(local))) {
                            detail.aligned = aligned;
                        }
                    }
                } else {
                    self.shape_clause(name.text == "linear", function, &mut declaration.params)?;
                }
                self.expect(")")?;
            }
            other => return Err(self.error(name.span, format!("`omp declare simd` has no clause `{other}`"))),
        }
        Ok(())
    }

    fn parameter_index(&self, name: &Token, function: &FunctionType) -> Option<usize> {
        function.params.iter().position(|param| param.local.is_some_and(|id| self.unit.locals[id].name == name.text))
    }

    /// names = name ("," name)*
    fn named_parameters(&mut self, function: &FunctionType) -> Checked<Vec<(usize, Token<'a>)>> {
        let mut listed = Vec::new();
        while listed.is_empty() || self.eat(",") {
            let name = self.identifier("a parameter")?;
            let index = self.parameter_index(name, function);
            listed.push((
                index.ok_or_else(|| self.error(name.span, format!("the function has no parameter `{}`", name.text)))?,
                *name,
            ));
        }
        Ok(listed)
    }

    /// Gives a constant, or else 1 and the index of a parameter.
    ///
    /// step = name | constant
    fn parameter_step(&mut self, function: &FunctionType) -> Checked<(i64, Option<usize>)> {
        match self.parameter_index(self.peek(), function).filter(|&index| function.params[index].ty.is_int()) {
            Some(index) => {
                self.advance();
                Ok((1, Some(index)))
            }
            None => Ok((self.integer_constant("a step that is not an integer parameter")? as i64, None)),
        }
    }

    fn shape_clause(&mut self, linear: bool, function: &FunctionType<'a>, shapes: &mut [SimdParam]) -> Checked<()> {
        let (listed, step) = if linear {
            self.linear_arguments(|this| this.named_parameters(function), |this| this.parameter_step(function))?
        } else {
            (self.named_parameters(function)?, None)
        };
        let (step, step_param) = step.unwrap_or((1, None));
        for (index, name) in listed {
            let ty = function.params[index].ty;
            let unit = match ty.pointee() {
                Some(element) if !element.is_void() => self.unit.types.size_of(element),
                _ => (ty.is_int() || ty.is_pointer()).then_some(1),
            };
            let shape = match (unit, step_param) {
                _ if !linear => SimdParam::Uniform,
                (Some(unit), Some(param)) => SimdParam::LinearBy { param: param as u32, unit },
                (Some(unit), None) => SimdParam::Linear(step.wrapping_mul(unit as i64)),
                (None, _) => {
                    return Err(
                        self.error(name.span, "`linear` needs an integer, or a pointer to a type of fixed size")
                    );
                }
            };
            if std::mem::replace(&mut shapes[index], shape) != SimdParam::Varying {
                return Err(self.error(name.span, format!("`{}` is in two clauses", name.text)));
            }
        }
        Ok(())
    }
}
