//! The clauses of `#pragma lanewise`.

use super::parser::Parser;
use crate::diagnostic::Diagnostic;
use crate::frontend::c::reporter::Checked;
use crate::frontend::c::tree::Reordered;
use crate::ir::{Tail, Tuning};
use crate::options::MAX_WIDTH;

const SWITCH: &[(&str, bool)] = &[("on", true), ("off", false)];
const TAILS: &[(&str, Tail)] = &[("masked", Tail::Masked), ("merged", Tail::Merged), ("scalar", Tail::Scalar)];

impl Parser<'_, '_> {
    /// clause = "reorder" reorder | "tensor" | "brush" "(" constant ("," constant)* ")" | "width" "(" constant ")"
    ///        | "tail" "(" ("masked" | "merged" | "scalar") ")" | ("skips" | "refill" | "tiles") "(" ("on" | "off") ")"
    pub(super) fn tuning_clause(&mut self, tuning: &mut Tuning, reordered: &mut Vec<Reordered>) -> Checked<()> {
        let name = self.identifier("a clause")?;
        match name.text {
            "reorder" => self.reorder_clause(reordered)?,
            "tensor" => tuning.tensor = true,
            "brush" => {
                self.expect("(")?;
                tuning.brush = vec![self.lane_count("a brush size")?];
                while self.eat(",") {
                    tuning.brush.push(self.lane_count("a brush size")?);
                }
                self.expect(")")?;
            }
            "width" => {
                let open = self.expect("(")?;
                let (width, close) = (self.lane_count("a width")?, self.expect(")")?);
                if !width.is_power_of_two() {
                    return Err(self.error(open.to(close), "a width must be a power of two"));
                }
                tuning.width = Some(width);
            }
            "tail" => tuning.tail = Some(self.word_argument(TAILS, "`masked`, `merged` or `scalar`")?),
            "skips" => tuning.skips = Some(self.word_argument(SWITCH, "`on` or `off`")?),
            "refill" => tuning.refill = Some(self.word_argument(SWITCH, "`on` or `off`")?),
            "tiles" => tuning.tiles = Some(self.word_argument(SWITCH, "`on` or `off`")?),
            other => {
                let error = Diagnostic::error(name.span, format!("`#pragma lanewise` has no clause `{other}`"));
                let help =
                    "its clauses are `reorder`, `tensor`, `brush`, `tiles`, `width`, `tail`, `skips` and `refill`";
                return Err(self.reporter.report(error.with_help(help)));
            }
        }
        Ok(())
    }

    fn lane_count(&mut self, what: &str) -> Checked<u32> {
        let start = self.peek().span;
        let count = u32::try_from(self.integer_constant(what)?).ok().filter(|count| (1..=MAX_WIDTH).contains(count));
        count.ok_or_else(|| self.error(self.since(start), format!("{what} must be from 1 to {MAX_WIDTH}")))
    }

    /// argument = "(" word ")"
    pub(super) fn word_argument<T: Copy>(&mut self, choices: &[(&str, T)], wanted: &str) -> Checked<T> {
        self.expect("(")?;
        let &(_, choice) = choices.iter().find(|(word, _)| self.eat(word)).ok_or_else(|| self.expected(wanted))?;
        self.expect(")").map(|_| choice)
    }
}
