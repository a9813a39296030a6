//! The context of each statement: how a vector condition opens one, and how far a jump makes it reach.
//!
//! Lanes that jump are missing until their target, so the context lasts until there. Where that is past the end of a
//! loop's body, the whole loop is in it, which shows only after the loop has been read: the function is read again.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::flow::{Context, Flow, Jump, Target};
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::tree::{Node, Stmt};
use crate::frontend::c::types::Type;
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub fn context(&self) -> Context<'a> {
        self.vecimp.flow.context
    }

    /// What follows depends on `condition`.
    pub fn open_context(&mut self, condition: Node<'a>) {
        if condition.ty.is_vector() {
            let flow = &mut self.vecimp.flow;
            (flow.context, flow.diverges) = (Context { lanes: condition.ty.lanes, opened_by: Some(condition) }, true);
        }
    }

    /// Returns to an outer context, unless lanes have jumped away meanwhile.
    pub fn close_context(&mut self, outer: Context<'a>) {
        let flow = &mut self.vecimp.flow;
        flow.context = flow.escapes.into_iter().flatten().next().unwrap_or(outer);
    }

    /// scalar-statement = "scalar" statement
    pub fn scalar_statement(&mut self) -> Checked<Stmt<'a>> {
        self.advance();
        let flow = &mut self.vecimp.flow;
        let outer = (std::mem::take(&mut flow.context), std::mem::take(&mut flow.escapes));
        flow.depth += 1;
        let body = self.substatement();
        let flow = &mut self.vecimp.flow;
        flow.depth -= 1;
        (flow.context, flow.escapes) = outer;
        Ok(Stmt::Scalar(self.arena.alloc(body?)))
    }

    /// Reads a loop or a `switch`, whose keyword is next.
    pub fn jump_target(&mut self, read: impl FnOnce(&mut Self) -> Checked<Stmt<'a>>) -> Checked<Stmt<'a>> {
        if !self.vecimp.is_on {
            return read(self);
        }
        let (start, keyword, guards) = (self.at, self.peek().text, self.function.open_guards.len());
        let (flow, is_loop) = (&mut self.vecimp.flow, keyword != "switch");
        let (entered_in, outer) = (flow.context, std::mem::take(&mut flow.escapes));
        let assumed = flow.assumed.loops.get(&start).copied();
        flow.targets.push(Target { is_loop, assumed, depth: flow.depth, guards, departures: Vec::new() });
        if keyword != "for" {
            self.enter_iterations();
        }
        let statement = read(self);

        let flow = &mut self.vecimp.flow;
        let [continued, broken, returned] = flow.escapes;
        let tested = statement.ok().and_then(loop_condition).filter(|condition| condition.ty.is_vector());
        let tested = tested.map(|condition| Context { lanes: condition.ty.lanes, opened_by: Some(condition) });
        if let Some(context) = tested.or(broken).or(returned).filter(|_| is_loop && entered_in.opened_by.is_none()) {
            flow.again |= flow.assumed.loops.insert(start, context).is_none();
        }
        let continued = continued.filter(|_| !is_loop);
        flow.escapes = [outer[0].or(continued), outer[1], outer[2].or(returned)];
        let departures = flow.targets.pop().map(|target| target.departures).unwrap_or_default();
        for (jump, span) in departures {
            let gone = returned.or(continued).or(broken.filter(|_| jump == Jump::Continue));
            if let Some(condition) = gone.and_then(|context| context.opened_by) {
                let message = "this jump out of `scalar` takes all lanes, but some may have jumped further already";
                let error = Diagnostic::error(span, message).with_related(condition.span, "they part here");
                self.reporter.report(error.with_help("move the jump out of the `scalar` statement"));
            }
        }
        statement
    }

    /// What follows is the part of the innermost loop that repeats.
    pub fn enter_iterations(&mut self) {
        let flow = &mut self.vecimp.flow;
        flow.context = flow.targets.last().and_then(|target| target.assumed).unwrap_or(flow.context);
    }

    /// The lanes that have taken a `continue` are back.
    pub fn end_iteration(&mut self, outer: Context<'a>) {
        self.vecimp.flow.context = outer;
    }

    /// Lanes must come to a `case` from its `switch` alone, and not into the middle of something that others are in.
    pub fn check_case(&mut self, span: Span) -> Checked<()> {
        let flow = &self.vecimp.flow;
        let is_nested = flow
            .targets
            .last()
            .is_some_and(|target| target.depth < flow.depth || (target.is_loop && flow.context.opened_by.is_some()));
        if is_nested { self.require_structured("a `case` inside a loop or a `scalar` statement", span) } else { Ok(()) }
    }

    /// Notes that the active lanes jump.
    pub fn note_jump(&mut self, jump: Jump, span: Span) -> Checked<()> {
        let flow = &mut self.vecimp.flow;
        let target = flow.targets.iter_mut().rfind(|target| target.is_loop || jump == Jump::Break);
        let target = target.filter(|_| jump != Jump::Return);
        let (depth, guards) = target.as_ref().map_or((0, 0), |target| (target.depth, target.guards));
        if depth < flow.depth {
            target.into_iter().for_each(|target| target.departures.push((jump, span)));
        } else if flow.context.opened_by.is_some() {
            flow.escapes[jump as usize] = Some(flow.context);
            if self.function.open_guards.len() > guards {
                let what = "the scope of a variable-length array, a statement expression or an `omp simd` loop";
                return Err(self.error(span, format!("in a vector context, a jump cannot leave {what}")));
            }
        }
        Ok(())
    }

    /// Lanes have no common order in which to follow a `goto`.
    pub fn require_structured(&mut self, what: &str, span: Span) -> Checked<()> {
        let Flow { context, depth, .. } = self.vecimp.flow;
        if context.opened_by.is_none() && depth == 0 {
            return Ok(());
        }
        let mut error = Diagnostic::error(span, format!("{what} cannot stand in a vector context"));
        error.related.extend(context.opened_by.map(|condition| (condition.span, "the context opens here".to_owned())));
        Err(self.reporter.report(error.with_help("use `break`, `continue` or `return`")))
    }

    /// Gives the type that the function returns, having made it long enough for `value` if it is unbound.
    pub fn result_for(&mut self, value: Node<'a>, result: Type<'a>) -> Checked<Type<'a>> {
        let Some(current) = self.vecimp.current.filter(|_| !result.is_void()) else { return Ok(result) };
        let Flow { context, depth, .. } = self.vecimp.flow;
        let parted_by = context.opened_by.filter(|_| depth == 0);
        let (declared, called_in) = (self.vecimp.instances[current].declared, self.vecimp.instances[current].context);

        let types = &mut self.unit.types;
        let given = match parted_by {
            Some(_) if value.ty.record().is_some() && value.ty.lanes == 1 => {
                types.bind(value.ty, value.ty.binding, context.lanes, called_in)
            }
            Some(_) if value.ty.lanes == 1 => value.ty.with_lanes(context.lanes),
            _ => value.ty,
        };
        let wanted = types.adopt(declared, given, called_in);
        let reach = |ty: Type| ty.levels().skip(1).filter(|level| level.lanes > 1).count();
        let longer = if reach(wanted) > reach(result) || result.record().is_some() { wanted } else { result };
        let longer = longer.with_lanes(if result.lanes == 1 { wanted.lanes } else { result.lanes });
        let grows = reach(longer) > reach(result) || (result.lanes == 1 && longer.lanes > 1);
        if grows {
            self.set_result(current, longer);
            let flow = &mut self.vecimp.flow;
            (flow.again, flow.assumed.result) = (true, parted_by.filter(|_| value.ty.lanes == 1).or(Some(value)));
        }
        let result = if grows { longer } else { result };
        match parted_by {
            Some(condition) if result.lanes != context.lanes => Err(self.parted_return(value, condition, result)),
            _ => Ok(result),
        }
    }

    fn parted_return(&mut self, value: Node<'a>, condition: Node<'a>, result: Type<'a>) -> Reported {
        let sides = [
            self.result_side(result),
            self.context_side(Context { lanes: condition.ty.lanes, opened_by: Some(condition) }),
        ];
        self.length_error(
            value.span,
            "lanes return one by one here",
            sides,
            Some("return inside `scalar` to return for all lanes"),
        )
    }
}

fn loop_condition(statement: Stmt) -> Option<Node> {
    match statement {
        Stmt::Loop(parsed) | Stmt::Block(&[.., Stmt::Loop(parsed)]) => parsed.condition,
        _ => None,
    }
}
