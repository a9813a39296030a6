//! The forms that stand for plainer ones.

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Binding, Clause, Declarations, Expr, ExprKind, Guard, Ident, Pattern, PatternKind};
use crate::diagnostic::Diagnostic;
use crate::frontend::haskell::errors::Result;
use crate::source::Span;

pub fn operator(operator: Ident) -> Expr {
    Expr::name(if &*operator.name == ":" { Ident::base("cons", operator.span) } else { operator })
}

/// A variable that the program cannot name, and the report does not show.
fn hidden(number: usize) -> Ident {
    Ident::plain(format!("#{number}"), Span::NONE)
}

/// A tuple, or where parts are missing, a function of those.
pub fn tuple(parts: Vec<Option<Expr>>, span: Span) -> Expr {
    let missing = parts.iter().enumerate().filter(|(_, part)| part.is_none());
    let params: Vec<_> = missing.map(|(at, _)| Pattern::variable(hidden(at))).collect();
    let constructor = Expr::name(Ident::tuple(parts.len(), span));
    let parts = parts.into_iter().enumerate().map(|(at, part)| part.unwrap_or_else(|| Expr::name(hidden(at))));
    let whole = constructor.apply(parts.collect());
    if params.is_empty() { whole } else { Expr::lambda(params, whole) }
}

fn within(declarations: Declarations, body: Expr) -> Expr {
    Expr { span: body.span, kind: ExprKind::Let(declarations, Box::new(body)) }
}

pub fn do_block(mut statements: Vec<Guard>, keyword: Span) -> Result<Expr> {
    let Some(Guard::Test(last)) = statements.pop() else {
        return Err(Diagnostic::error(keyword, "a `do` block must end in an expression"));
    };
    Ok(statements.into_iter().rev().fold(last, |rest, statement| match statement {
        Guard::Test(action) => Expr::call(">>", action.span, vec![action, rest]),
        Guard::Bind(pattern, action) => Expr::call(">>=", action.span, vec![action, Expr::lambda(vec![pattern], rest)]),
        Guard::Let(declarations) => within(declarations, rest),
    }))
}

/// The last generator becomes a `map` or a `mapMaybe`, so that it is one plain loop.
pub fn comprehension(element: Expr, mut qualifiers: VecDeque<Guard>, span: Span) -> Expr {
    let constant = |name| Expr::name(Ident::base(name, span));
    let or_else = |first: Clause, fallback| {
        let anything = Clause::plain(vec![Pattern::new(PatternKind::Wildcard, span)], constant(fallback));
        Expr { kind: ExprKind::Lambda(vec![first, anything]), span }
    };
    match qualifiers.pop_front() {
        None => Expr { kind: ExprKind::List(vec![element]), span },
        Some(Guard::Let(declarations)) => within(declarations, comprehension(element, qualifiers, span)),
        Some(Guard::Test(test)) => Expr::call("onlyIf", span, vec![test, comprehension(element, qualifiers, span)]),
        Some(Guard::Bind(pattern, list)) if qualifiers.iter().any(|later| matches!(later, Guard::Bind(..))) => {
            let inner = Clause::plain(vec![pattern], comprehension(element, qualifiers, span));
            Expr::call("concatMap", span, vec![or_else(inner, "empty"), list])
        }
        Some(Guard::Bind(pattern, list)) if qualifiers.is_empty() && is_irrefutable(&pattern) => {
            Expr::call("map", span, vec![Expr::lambda(vec![pattern], element), list])
        }
        Some(Guard::Bind(pattern, list)) => {
            let branches = vec![(qualifiers.into(), constant("Just").apply(vec![element]))];
            let kept = Clause { patterns: vec![pattern], branches, locals: Declarations::default(), span };
            Expr::call("mapMaybe", span, vec![or_else(kept, "Nothing"), list])
        }
    }
}

fn is_irrefutable(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Variable(_) => true,
        PatternKind::Constructor(name, parts) => {
            name.name.starts_with('(') && parts.iter().all(|part| is_irrefutable(part))
        }
        _ => false,
    }
}

/// `pattern = …` becomes a variable for the whole, and one that matches it anew for each variable of the pattern.
pub fn pattern_binding(pattern: Rc<Pattern>, clause: Clause, unique: usize) -> Vec<Binding> {
    let strict = matches!(pattern.kind, PatternKind::Bang(_));
    if let PatternKind::Bang(inner) = &pattern.kind
        && let PatternKind::Variable(name) = &inner.kind
    {
        return vec![Binding { name: name.clone(), clauses: vec![clause], strict }];
    }
    let mut variables = Vec::new();
    pattern.collect_variables(&mut variables);
    let whole = Ident::plain(format!("#whole{unique}"), Span::NONE);
    let matching = |result: Expr| {
        let kind = ExprKind::Match(vec![Expr::name(whole.clone())], vec![Clause::plain(vec![pattern.clone()], result)]);
        vec![Clause::plain(Vec::new(), Expr { kind, span: pattern.span })]
    };
    let part =
        |name: &Ident| Binding { name: name.clone(), clauses: matching(Expr::name(name.clone())), strict: false };
    let mut bindings: Vec<_> = variables.into_iter().map(part).collect();
    if bindings.is_empty() {
        let name = Ident::plain(format!("#match{unique}"), Span::NONE);
        bindings.push(Binding { name, clauses: matching(Expr::name(Ident::tuple(0, pattern.span))), strict });
    }
    bindings.push(Binding { name: whole, clauses: vec![clause], strict });
    bindings
}

/// Spells out the weighted sum. Repa skips the zeros and adds from the last coefficient to the first.
pub fn stencil(text: &str, span: Span) -> Result<Expr> {
    const LARGEST: usize = 7;
    let (height, width) = (text.lines().count(), text.lines().next().unwrap_or_default().split_whitespace().count());
    if height > LARGEST || width > LARGEST {
        return Err(Diagnostic::error(span, format!("a stencil has at most {LARGEST} rows and columns")));
    }
    let weights = text.split_whitespace().map(|word| {
        word.parse::<i128>().map_err(|_| Diagnostic::error(span, format!("a stencil holds integers, not `{word}`")))
    });
    let around = |size: usize| -(size as i128 / 2)..=size as i128 / 2;
    let offsets = around(height).flat_map(|y| around(width).map(move |x| [y, x]));
    let taps: Vec<_> = offsets.zip(weights.collect::<Result<Vec<_>>>()?).filter(|&(_, weight)| weight != 0).collect();
    let number = |value| Expr::integer(value, span);
    let sum = taps.into_iter().rev().fold(number(0), |sum, (offset, weight)| {
        let neighbour = Expr::name(hidden(0)).apply(offset.map(number).into());
        Expr::call("+", span, vec![sum, Expr::call("*", span, vec![neighbour, number(weight)])])
    });
    let args =
        vec![number(height as i128), number(width as i128), Expr::lambda(vec![Pattern::variable(hidden(0))], sum)];
    Ok(Expr::name(Ident::plain("stencil2", span)).apply(args))
}
