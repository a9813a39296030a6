//! Tells the analysis's chains of causes in terms of the source, leaving out the temporaries between named values.

use rustc_hash::FxHashMap;

use super::words::in_words;
use crate::ir::{Block, FuncId, Function, Module, Op, Value};
use crate::lanes::{Cause, CauseId, Why};
use crate::report::{self, CauseKind};
use crate::source::{Sources, Span};
use crate::vectorize::Units;

pub struct CauseList<'a> {
    module: &'a Module,
    sources: &'a Sources,
    units: &'a Units,
    /// Every link is placed in its file.
    region: Span,
    list: Vec<report::Cause>,
    /// The link for each cause that has been told, and what it calls its value.
    told: FxHashMap<(FuncId, CauseId), (usize, String)>,
}

impl<'a> CauseList<'a> {
    pub fn new(module: &'a Module, sources: &'a Sources, units: &'a Units, region: Span) -> Self {
        Self { module, sources, units, region, list: Vec::new(), told: FxHashMap::default() }
    }

    pub fn finish(self) -> Vec<report::Cause> {
        self.list
    }

    /// The first link of the value's chain.
    pub fn explain(&mut self, (id, value): (FuncId, Value)) -> Option<usize> {
        let (func, causes) = (&self.module.functions[id], &self.units[&id].analysis.causes);
        let chain = std::iter::successors(causes.of(value), |&cause| causes[cause].from);
        let mut untold = Vec::new();
        let mut next = None;
        for (depth, cause) in chain.enumerate() {
            next = self.told.get(&(id, cause)).cloned();
            if next.is_some() {
                break;
            }
            let Cause { value, why, from } = causes[cause];
            let is_notable =
                depth == 0 || func[value].name.is_some() || why != Why::Operand || func[value].op.reads_memory();
            if from.is_none() || is_notable && func[value].span.is_in(self.region.file) {
                untold.push(cause);
            }
        }
        for cause in untold.into_iter().rev() {
            let subject = self.subject(func, causes[cause]);
            // A variable that is updated again and again is told once.
            let is_plain = causes[cause].why == Why::Operand
                || causes[cause].why == Why::StrideLost && matches!(func[causes[cause].value].op, Op::Cast(_));
            if is_plain && next.as_ref().is_some_and(|(_, next)| *next == subject) {
                self.told.extend(next.clone().map(|told| ((id, cause), told)));
                continue;
            }
            let (kind, span, text) =
                self.tell(func, causes[cause], &subject, next.as_ref().map_or("", |(_, subject)| subject));
            let span = [span, func.span].into_iter().find(|span| span.is_in(self.region.file)).unwrap_or(self.region);
            self.list.push(report::Cause {
                kind,
                location: self.sources.locate(span),
                text,
                from: next.map(|(link, _)| link),
            });
            next = Some((self.list.len() - 1, subject));
            self.told.extend(next.clone().map(|told| ((id, cause), told)));
        }
        next.map(|(link, _)| link)
    }

    fn subject(&self, func: &Function, cause: Cause) -> String {
        match (cause.why, &func[cause.value].name) {
            (Why::StoredValue(slot) | Why::StoredAddress(slot) | Why::StoredBySome(slot) | Why::Escapes(slot), _) => {
                in_words(&func[slot].name)
            }
            (_, Some(name)) => in_words(name),
            _ => self.sources.quote(func[cause.value].span).unwrap_or_else(|| "this value".to_owned()),
        }
    }

    /// `next` is the subject of the following link.
    fn tell(&self, func: &Function, cause: Cause, subject: &str, next: &str) -> (CauseKind, Span, String) {
        let inst = &func[cause.value];
        let test =
            |branch: Block| self.sources.quote(func[branch].span).unwrap_or_else(|| "a divergent branch".to_owned());
        let (kind, text) = match cause.why {
            Why::Parameter => (CauseKind::Source, format!("each lane starts with its own {subject}")),
            Why::LaneIndex => (CauseKind::Source, format!("{subject} is the number of the lane")),
            Why::Call => (CauseKind::Source, format!("{subject} may give each lane another result")),
            Why::Operand | Why::StrideLost if inst.op.reads_memory() => {
                (CauseKind::Operand, format!("{subject} is loaded from an address that differs with {next}"))
            }
            Why::Operand => (CauseKind::Operand, format!("{subject} is computed from {next}")),
            Why::StrideLost if matches!(inst.op, Op::Phi(_) | Op::Select) => {
                (CauseKind::Operand, format!("{subject} is either {next} or something with another stride"))
            }
            Why::StrideLost => {
                (CauseKind::Operand, format!("{subject} is computed from {next} in a way that keeps no fixed stride"))
            }
            Why::Join(branch) => {
                let text = format!("{subject} depends on which way a lane went at {}", test(branch));
                return (CauseKind::Join, func[branch].span, text);
            }
            Why::LoopExit(branch) => {
                let text = format!(
                    "lanes leave the loop in different iterations because of {}, each with its own {subject}",
                    test(branch)
                );
                return (CauseKind::LoopExit, func[branch].span, text);
            }
            Why::StoredValue(_) => (CauseKind::Store, format!("{next} is stored in {subject}")),
            Why::StoredAddress(_) => {
                (CauseKind::Store, format!("{subject} is written at a place that differs with {next}"))
            }
            Why::StoredBySome(_) => (CauseKind::Store, format!("only some lanes write to {subject} here")),
            Why::Escapes(_) => {
                (CauseKind::Store, format!("the address of {subject} is handed on here, so each lane needs its own"))
            }
        };
        (kind, inst.span, text)
    }
}
