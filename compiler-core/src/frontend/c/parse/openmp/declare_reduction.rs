//! `#pragma omp declare reduction`.

use super::reductions::built_in;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::directive::DeclaredReduction;
use crate::frontend::c::parse::state::scope::Meaning;
use crate::frontend::c::reporter::{Checked, MAX_TOKENS};
use crate::frontend::c::token::Token;
use crate::frontend::c::tree::{LocalId, Node, Stmt, Variable};
use crate::frontend::c::types::{Kind, Qualifiers, Type};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    /// declare-reduction = "(" identifier ":" type-name ("," type-name)* (":" expression)? ")" clause*
    /// clause            = "combiner" "(" expression ")" | "initializer" "(" ("omp_priv" "=" initializer | call) ")"
    pub fn declare_reduction(&mut self) -> Checked<()> {
        let open = self.at;
        self.expect("(")?;
        let name = self.reduction_identifier()?;
        self.expect(":")?;
        let mut types = Vec::new();
        while types.is_empty() || self.eat(",") {
            let start = self.peek().span;
            types.push((self.type_name()?, self.since(start)));
        }
        let (mut combiner, mut initializer) = (None, None);
        if !self.eat(")") {
            self.expect(":")?;
            combiner = Some(self.at);
            self.skip_group(open)?;
        }
        while !self.at_pragma_end() {
            self.eat(",");
            let clause = match self.peek().text {
                "combiner" if combiner.is_none() => &mut combiner,
                "initializer" if initializer.is_none() => &mut initializer,
                _ => return Err(self.expected("one `combiner` and at most one `initializer`")),
            };
            *clause = Some(self.at + 2);
            self.skip_group(self.at + 1)?;
        }
        let combiner = combiner.ok_or_else(|| self.expected("`combiner`"))?;
        for (ty, span) in types {
            self.add_reduction(
                &name,
                DeclaredReduction { ty, span, combiner, initializer, scopes: self.scopes.len() },
            )?;
        }
        Ok(())
    }

    /// Moves past the parentheses that start at `open`, which must close within the pragma.
    fn skip_group(&mut self, open: usize) -> Checked<()> {
        self.at = open;
        self.expect("(")?;
        let mut depth = 1;
        while depth > 0 {
            if self.at_pragma_end() {
                return Err(self.expected("`)`"));
            }
            let text = self.advance().text;
            depth += i32::from(text == "(") - i32::from(text == ")");
        }
        Ok(())
    }

    fn add_reduction(&mut self, name: &Token<'a>, declared: DeclaredReduction<'a>) -> Checked<()> {
        let DeclaredReduction { ty, span, .. } = declared;
        // A struct may be completed before the reduction is used.
        let is_open = ty.record().is_some() && !self.unit.types.is_complete(ty);
        if !is_open {
            self.require_complete(ty, span, "a reduction")?;
        }
        let quoted = self.unit.types.quote(ty);
        if ty.array().is_some() || ty.qualifiers != Qualifiers::default() {
            return Err(
                self.error(span, format!("a reduction cannot be for an array or a qualified type, as {quoted} is"))
            );
        } else if ty.is_arithmetic() && built_in(name.text, ty).is_some() {
            return Err(self.error(span, format!("OpenMP has its own `{}` reduction for {quoted}", name.text)));
        }
        let mut earlier = self.scope().reductions.get(name.text).into_iter().flatten();
        if let Some(first) = earlier.find(|earlier| earlier.ty.is_like(ty)).map(|earlier| earlier.span) {
            return Err(self.redefinition(name.text, span, first));
        }
        if !is_open {
            self.check_expressions(&declared)?;
        }
        self.scope().reductions.entry(name.text).or_default().push(declared);
        Ok(())
    }

    /// Reads the expressions once, as if in a function, so that their errors show where nothing uses them.
    fn check_expressions(&mut self, declared: &DeclaredReduction<'a>) -> Checked<()> {
        let [original, copy] = [(); 2].map(|()| self.add_local("", declared.ty, declared.span));
        let outer = self.function.ty;
        self.function.ty = outer.or(self.unit.types.function_of(Kind::Void.into(), [].into_iter(), false).function());
        let original = Variable::Local(original);
        let checked =
            self.declared_combiner(declared, original, copy).and(self.declared_start(declared, copy, original));
        self.function.ty = outer;
        checked.map(drop)
    }

    pub(super) fn find_reduction(&self, name: &str, ty: Type) -> Option<DeclaredReduction<'a>> {
        let named = self.scopes.iter().rev().filter_map(|scope| scope.reductions.get(name));
        named.flatten().find(|declared| declared.ty.is_like(ty)).copied()
    }

    pub(super) fn declared_combiner(
        &mut self,
        declared: &DeclaredReduction,
        original: Variable,
        copy: LocalId,
    ) -> Checked<Node<'a>> {
        let names = [("omp_out", original), ("omp_in", Variable::Local(copy))];
        self.read_again(declared, declared.combiner, names, Self::full_value)
    }

    pub(super) fn declared_start(
        &mut self,
        declared: &DeclaredReduction,
        copy: LocalId,
        original: Variable,
    ) -> Checked<Stmt<'a>> {
        let Some(start) = declared.initializer else { return Ok(Stmt::Declare(copy, Some(&[]))) };
        let names = [("omp_orig", original), ("omp_priv", Variable::Local(copy))];
        self.read_again(declared, start, names, |this| {
            if this.sees("omp_priv") && this.ahead(1).text == "=" {
                this.at += 2;
                return Ok(Stmt::Declare(copy, Some(this.initialize_local(copy)?)));
            }
            let call = this.full_value()?;
            Ok(Stmt::Block(this.arena.alloc([Stmt::Declare(copy, None), Stmt::Expr(call)])))
        })
    }

    /// Reads from the token `start` to a `)`, in the scope of the declaration and with OpenMP's `names` bound.
    fn read_again<T>(
        &mut self,
        declared: &DeclaredReduction,
        start: usize,
        names: [(&'a str, Variable); 2],
        read: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.reread > MAX_TOKENS {
            let message = format!("the uses of declared reductions have more tokens than the limit of {MAX_TOKENS}");
            return Err(self.reporter.fatal(Diagnostic::error(declared.span, message)));
        }
        let (resume, inner_scopes) = (std::mem::replace(&mut self.at, start), self.scopes.split_off(declared.scopes));
        let result = self.scoped(|this| {
            this.scope().names.extend(names.map(|(name, variable)| (name, (Meaning::Variable(variable), Span::NONE))));
            read(this).and_then(|result| this.expect(")").map(|_| result))
        });
        self.reread += self.at - start;
        self.at = resume;
        self.scopes.extend(inner_scopes);
        result
    }
}
