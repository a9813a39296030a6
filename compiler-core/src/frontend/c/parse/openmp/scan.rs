//! The body of an `omp simd` loop, which `#pragma omp scan` may part into an input phase and a scan phase.

use crate::diagnostic::Diagnostic;
use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::directive::{Directive, Reduction};
use crate::frontend::c::parse::state::function::{ScanPoint, SimdBody};
use crate::frontend::c::reporter::{Checked, Reported};
use crate::frontend::c::tree::{Stmt, Variable};
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub fn openmp_body(&mut self, directive: &Directive<'a>) -> Checked<Stmt<'a>> {
        let scans: Vec<_> = directive.reductions.iter().copied().filter(|reduction| reduction.is_scan).collect();
        let errors = self.reporter.error_count();
        let (body, point) = self.scoped(|this| {
            directive.reductions.iter().for_each(|reduction| this.rename(&reduction.item, reduction.copy));
            let open = SimdBody {
                scanned: scans.iter().map(|scan| Variable::Local(scan.copy)).collect(),
                scopes: this.sees("{").then_some(this.scopes.len() + 1),
                loops: this.function.loops + 1,
                scan: None,
            };
            let outer = this.function.simd_body.replace(open);
            let body = this.loop_body();
            (body, std::mem::replace(&mut this.function.simd_body, outer).and_then(|open| open.scan))
        });
        match (body?, point, scans.first()) {
            (body, _, None) => Ok(body),
            (Stmt::Block(statements), Some(point), _) => self.join_phases(statements, point, &scans),
            _ if self.reporter.error_count() > errors => Err(Reported),
            (.., Some(scan)) => Err(self.error(scan.item.span, "`inscan` needs `#pragma omp scan` in the loop's body")),
        }
    }

    /// The original holds the running total. The input phase fills a copy that starts afresh in each iteration, and
    /// the scan phase finds the total in that copy.
    fn join_phases(&mut self, body: &[Stmt<'a>], point: ScanPoint, scans: &[Reduction<'a>]) -> Checked<Stmt<'a>> {
        let (mut start, mut combine, mut load) = (Vec::new(), Vec::new(), Vec::new());
        for scan in scans {
            start.push(self.start_copy(scan)?);
            combine.push(Stmt::Expr(self.combine_copy(scan)?));
            load.extend([Stmt::Declare(scan.copy, None), Stmt::Expr(self.load_copy(&scan.item, scan.copy)?)]);
        }
        let (first, second) = body.split_at(point.statements);
        let phases: [&[Stmt]; 5] = if point.is_inclusive {
            [&start, first, &combine, &load, second]
        } else {
            [&load, first, &start, second, &combine]
        };
        Ok(Stmt::Block(self.arena.alloc_slice_copy(&phases.concat())))
    }

    /// `statements` is how many its block has so far. It has none where it is the body of another statement.
    pub fn scan_directive(&mut self, statements: Option<usize>) {
        let (start, span) = (self.at, self.advance().span);
        let depth = Some(self.scopes.len());
        match (&self.function.simd_body, statements) {
            (None, _) => self.reporter.warning(span, "`#pragma omp scan` is ignored outside an `omp simd` loop"),
            (Some(body), _) if body.scanned.is_empty() => {
                self.error(span, "`#pragma omp scan` needs `reduction(inscan, …)` on its loop");
            }
            (Some(body), Some(statements)) if body.scopes == depth && body.scan.is_none() => {
                let point = self.scan_clause(span).ok().map(|is_inclusive| ScanPoint { statements, is_inclusive });
                self.function.simd_body.iter_mut().for_each(|body| body.scan = point);
            }
            _ => _ = self.error(span, "`#pragma omp scan` must stand once, directly in the block of its loop"),
        }
        self.at = start;
        self.skip_pragma();
    }

    /// Gives whether it is inclusive.
    ///
    /// scan = ("inclusive" | "exclusive") "(" list ")"
    fn scan_clause(&mut self, pragma: Span) -> Checked<bool> {
        let is_inclusive = self.eat("inclusive");
        if !is_inclusive && !self.eat("exclusive") {
            return Err(self.expected("`inclusive` or `exclusive`"));
        }
        self.expect("(")?;
        let named: Vec<_> = self.items()?.iter().map(|item| item.variable).collect();
        self.expect(")")?;
        let scanned = self.function.simd_body.as_ref().map_or(&[][..], |body| &body.scanned);
        if !self.at_pragma_end() {
            Err(self.expected("the end of the line"))
        } else if named.len() != scanned.len() || !scanned.iter().all(|variable| named.contains(variable)) {
            Err(self.error(pragma, "`#pragma omp scan` must name the variables of its loop's `inscan` reductions"))
        } else {
            Ok(is_inclusive)
        }
    }

    /// A `continue` would skip the end of an input phase.
    pub fn check_continue(&mut self, span: Span) -> Checked<()> {
        let is_scan = |body: &SimdBody| !body.scanned.is_empty() && body.loops == self.function.loops;
        if self.function.simd_body.as_ref().is_some_and(is_scan) {
            let error = Diagnostic::error(span, "`continue` cannot leave a phase of a scan");
            return Err(self.reporter.report(error.with_help("put the rest of the phase under an `if`")));
        }
        Ok(())
    }
}
