//! Why a region stays scalar, and what would change that.

use crate::ir::Function;
use crate::source::Span;

#[derive(Clone)]
pub struct Refusal(Box<Details>);

#[derive(Clone)]
pub struct Details {
    pub reason: String,
    /// The place that the reason speaks of.
    pub span: Span,
    pub help: Option<String>,
    /// What one iteration does, what a later one does, and how much later.
    pub dependence: Option<(Span, Span, Option<u32>)>,
    /// A title, and a pragma to put before the loop.
    pub fix: Option<(String, String)>,
}

impl std::ops::Deref for Refusal {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Refusal {
    pub fn new(span: Span, reason: impl Into<String>) -> Self {
        Self(Box::new(Details { reason: reason.into(), span, help: None, dependence: None, fix: None }))
    }

    pub fn unless_scalar(func: &Function) -> Result<(), Self> {
        if func.has_vectors() { Err(Self::new(func.span, "its function works on vectors already")) } else { Ok(()) }
    }

    /// Advice given later is offered first.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        let earlier = self.0.help.take().map(|earlier| format!("; or, {earlier}"));
        self.0.help = Some(help.into() + &earlier.unwrap_or_default());
        self
    }

    pub fn with_dependence(mut self, from: Span, to: Span, distance: Option<u32>) -> Self {
        self.0.dependence = Some((from, to, distance));
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, pragma: impl Into<String>) -> Self {
        self.0.fix = Some((title.into(), pragma.into()));
        self
    }

    /// For what the programmer may know and the compiler cannot.
    pub fn with_promise(self) -> Self {
        self.with_help("if the iterations are independent, promise that with `#pragma omp simd`")
            .with_fix("Promise that the iterations are independent", "#pragma omp simd")
    }
}
