//! Loops, and what a pragma before one does to it.

use super::parser::Parser;
use super::state::directive::Directive;
use super::state::function::GuardKind;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::tree::{
    Clause, Constant, ExprKind, Loop, LoopForm, Node, Operator, Role, Stmt, Update, Variable,
};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub(super) fn loop_statement(&mut self, directive: Option<Box<Directive<'a>>>) -> Checked<Stmt<'a>> {
        self.jump_target(|this| this.any_loop(directive))
    }

    /// A loop of which only the keyword has been read. It is apart from the functions that recurse, to keep their
    /// frames small.
    fn empty_loop(&mut self, directive: Option<&Directive<'a>>) -> &'a mut Loop<'a> {
        let keyword = self.advance();
        let form = match keyword.text {
            "while" => LoopForm::While,
            "do" => LoopForm::Do,
            _ => LoopForm::For,
        };
        self.function.has_marked_loop |= directive.is_some();
        self.arena.alloc(Loop {
            form,
            span: None,
            keyword: keyword.span,
            condition: None,
            step: None,
            body: Stmt::Block(&[]),
            simd: directive.and_then(|directive| directive.simd),
            withdrawal: None,
            tuning: directive.and_then(|directive| directive.tuning),
            reordered: directive.map_or(&[], |directive| self.arena.alloc_slice_copy(&directive.reordered)),
            clauses: None,
        })
    }

    /// loop = "while" condition statement | "do" statement "while" condition ";" | for
    fn any_loop(&mut self, mut directive: Option<Box<Directive<'a>>>) -> Checked<Stmt<'a>> {
        let (parsed, vector_nodes) = (self.empty_loop(directive.as_deref()), self.vecimp.vector_nodes.get());
        match parsed.form {
            LoopForm::For => {
                return self.scoped(|this| {
                    let before = directive
                        .as_mut()
                        .filter(|it| it.nest.is_none())
                        .map_or(Ok(Vec::new()), |outermost| this.enter_construct(outermost))?;
                    this.scoped(|this| this.for_statement(before, parsed, directive))
                });
            }
            LoopForm::While => (parsed.condition, parsed.body) = (Some(self.condition()?), self.loop_body()?),
            LoopForm::Do => {
                parsed.body = self.loop_body()?;
                self.expect("while")?;
                parsed.condition = Some(self.condition()?);
                self.semicolon()?;
            }
        }
        let runs_once = parsed.condition.is_some_and(|test| matches!(test.kind, ExprKind::Constant(Constant::Int(0))));
        parsed.span =
            (!runs_once && self.vecimp.vector_nodes.get() == vector_nodes).then(|| self.since(parsed.keyword));
        Ok(Stmt::Loop(parsed))
    }

    pub(super) fn loop_body(&mut self) -> Checked<Stmt<'a>> {
        let outer = self.context();
        self.function.loops += 1;
        let body = self.substatement();
        self.end_iteration(outer);
        self.function.loops -= 1;
        body
    }

    /// for = "for" "(" for-header ")" statement
    fn for_statement(
        &mut self,
        mut statements: Vec<Stmt<'a>>,
        parsed: &'a mut Loop<'a>,
        directive: Option<Box<Directive<'a>>>,
    ) -> Checked<Stmt<'a>> {
        let vector_nodes = self.vecimp.vector_nodes.get();
        self.header(|this| this.for_header(parsed, &mut statements))?;
        if let Some(directive) = directive.filter(|directive| directive.is_openmp) {
            return self.openmp_loop(statements, parsed, directive);
        }
        parsed.body = self.loop_body()?;
        parsed.span = (self.vecimp.vector_nodes.get() == vector_nodes).then(|| self.since(parsed.keyword));
        statements.push(Stmt::Loop(parsed));
        Ok(Stmt::Block(self.arena.alloc_slice_copy(&statements)))
    }

    /// The rest of a `for` statement that has an OpenMP directive, from its body on.
    fn openmp_loop(
        &mut self,
        mut statements: Vec<Stmt<'a>>,
        parsed: &'a mut Loop<'a>,
        directive: Box<Directive<'a>>,
    ) -> Checked<Stmt<'a>> {
        let [before, after] = if directive.collapse > 1 {
            let is_outermost = directive.nest.is_none();
            self.collapsed_body(parsed, directive)?;
            if is_outermost { self.end_linear_variables(parsed)? } else { Default::default() }
        } else {
            let body = self.at;
            self.simd_body(parsed, &directive, &mut statements)?;
            self.set_originals_aside(&directive, body)?
        };
        statements.extend(before.into_iter().chain([Stmt::Loop(parsed)]).chain(after));
        Ok(Stmt::Block(self.arena.alloc_slice_copy(&statements)))
    }

    /// for-header = (declaration | expression? ";") expression? ";" expression?
    fn for_header(&mut self, parsed: &mut Loop<'a>, statements: &mut Vec<Stmt<'a>>) -> Checked<()> {
        if self.starts_declaration() {
            self.declaration(statements)?;
        } else {
            statements.push(self.expression_statement()?);
        }
        self.enter_iterations();
        if !self.sees(";") {
            let condition = self.expression().and_then(|condition| self.truth_operand(condition))?;
            self.open_context(condition);
            parsed.condition = Some(condition);
        }
        self.expect(";")?;
        parsed.step = if self.sees(")") { None } else { Some(self.full_value()?) };
        Ok(())
    }

    /// The body of an outer loop of a collapsed nest, which is nothing but the next loop.
    fn collapsed_body(&mut self, parsed: &mut Loop<'a>, mut directive: Box<Directive<'a>>) -> Checked<()> {
        let imperfect = Diagnostic::error(Span::NONE, "`collapse` needs `for` loops with nothing between them")
            .with_related(directive.span, "asked for here");
        let braces = (0..).take_while(|&ahead| self.ahead(ahead).text == "{").count();
        self.at += braces;
        if !self.sees("for") {
            return Err(self.reporter.report(Diagnostic { span: self.peek().span, ..imperfect }));
        }
        if let Some(counter) = parsed.step.and_then(counter_of) {
            directive.clauses.retain(|clause| clause.variable != counter);
        }
        directive.collapse -= 1;
        directive.nest = directive.nest.to(parsed.keyword);
        directive.open_braces += braces;
        parsed.simd = None;
        parsed.body = self.nested("statements", |this| this.loop_statement(Some(directive)))?;
        for _ in 0..braces {
            while self.eat(";") {}
            if !self.eat("}") {
                return Err(self.reporter.report(Diagnostic { span: self.peek().span, ..imperfect }));
            }
        }
        Ok(())
    }

    fn simd_body(
        &mut self,
        parsed: &mut Loop<'a>,
        directive: &Directive<'a>,
        statements: &mut Vec<Stmt<'a>>,
    ) -> Checked<()> {
        let mut clauses = directive.clauses.clone();
        if let Some(counter) = parsed.step.and_then(counter_of) {
            self.hoist_invariants(parsed, counter, statements);
            clauses.retain(|clause| clause.variable != counter);
            clauses.push(Clause { variable: counter, role: Role::Counter, span: parsed.keyword });
        }
        (parsed.simd, parsed.withdrawal) = (directive.simd, directive.withdrawal);
        parsed.clauses = Some(self.arena.alloc_slice_copy(&clauses));
        self.open_guard(GuardKind::SimdLoop, parsed.keyword);
        parsed.body = self.openmp_body(directive)?;
        let closing = (0..directive.open_braces).map(|ahead| self.ahead(ahead)).take_while(|token| token.text == "}");
        parsed.span =
            Some(closing.fold(self.since(directive.nest.to(parsed.keyword)), |span, brace| span.to(brace.span)));
        Ok(())
    }

    /// OpenMP computes a loop's bound and step once, before it starts.
    fn hoist_invariants(&mut self, parsed: &mut Loop<'a>, counter: Variable, statements: &mut Vec<Stmt<'a>>) {
        let mut hoist = |this: &mut Self, value: Node<'a>| {
            if matches!(value.kind, ExprKind::Constant(_)) || !value.is_independent_of(counter) {
                return value;
            }
            let (local, bind) = this.bind(value);
            statements.push(Stmt::Expr(bind));
            this.read_local(local, value.span)
        };
        // An operation between the counter and something else, with the latter hoisted.
        let mut beside_counter = |this: &mut Self, operation: Node<'a>| {
            let kind = match operation.kind {
                ExprKind::Binary(op, a, b) if reads(a, counter) => ExprKind::Binary(op, a, hoist(this, b)),
                ExprKind::Binary(op, a, b) if reads(b, counter) => ExprKind::Binary(op, hoist(this, a), b),
                ExprKind::Update(update) => {
                    ExprKind::Update(this.arena.alloc(Update { operand: hoist(this, update.operand), ..*update }))
                }
                _ => return operation,
            };
            this.node(kind, operation.ty, operation.span)
        };
        let compares = |test: &Node| matches!(test.kind, ExprKind::Binary(op, ..) if op.is_comparison());
        let Some((condition, step)) = parsed.condition.filter(compares).zip(parsed.step) else { return };
        parsed.condition = Some(beside_counter(self, condition));
        parsed.step = Some(match step.kind {
            ExprKind::Assign(target, value) => {
                let sum = beside_counter(self, value.without_conversions());
                self.node(ExprKind::Assign(target, self.convert(sum, value.ty)), step.ty, step.span)
            }
            _ => beside_counter(self, step),
        });
    }
}

fn reads(value: Node, variable: Variable) -> bool {
    let ExprKind::Load(place) = value.without_conversions().kind else { return false };
    matches!(place.kind, ExprKind::Variable(read) if read == variable)
}

/// The counter of a loop whose step has OpenMP's canonical form.
fn counter_of(step: Node) -> Option<Variable> {
    let (ExprKind::Assign(target, _) | ExprKind::Update(&Update { target, .. })) = step.kind else { return None };
    let ExprKind::Variable(counter) = target.kind else { return None };
    let adds = match step.kind {
        ExprKind::Assign(_, value) => {
            let sum = if let ExprKind::Convert(sum) = value.kind { sum } else { value };
            matches!(sum.kind, ExprKind::Binary(Operator::Add | Operator::Sub, a, b) if reads(a, counter) || reads(b, counter))
        }
        _ => matches!(step.kind, ExprKind::Update(Update { op: Operator::Add | Operator::Sub, .. })),
    };
    (adds && !target.ty.is_floating()).then_some(counter)
}
