//! What a loop's pragmas say of the values that it carries.

use crate::ir::{FactKind, Inst, Module, Op, ReductionOp, Value};
use crate::loops::candidate::Candidate;
use crate::loops::induction::{Induction, Step};
use crate::remark::{Obstacle, Reason};

pub struct Clauses<'a> {
    candidate: &'a Candidate<'a>,
    /// The markers of the header, each with its fact.
    markers: Vec<(&'a Inst, &'a FactKind)>,
}

impl<'a> Clauses<'a> {
    pub fn of(candidate: &'a Candidate<'a>, module: &'a Module) -> Self {
        let insts = candidate.func[candidate.header].insts.iter().map(|&inst| &candidate.func[inst]);
        let with_fact = |inst: &'a Inst| match inst.op {
            Op::Mark(fact) if !inst.args.is_empty() => Some((inst, &module.facts[fact].kind)),
            _ => None,
        };
        Self { candidate, markers: insts.filter_map(with_fact).collect() }
    }

    fn about(&self, phi: Value) -> impl Iterator<Item = &(&'a Inst, &'a FactKind)> {
        self.markers.iter().filter(move |(marker, _)| marker.args[0] == phi)
    }

    pub fn reduction(&self, phi: Value) -> Option<ReductionOp> {
        self.about(phi).find_map(|(_, fact)| if let FactKind::Reduction { op, .. } = fact { Some(*op) } else { None })
    }

    pub fn allow_another_order(&self, phi: Value) -> bool {
        self.about(phi).any(|(_, fact)| matches!(fact, FactKind::Reduction { .. } | FactKind::Reordered { .. }))
    }

    pub fn linear(&self, phi: Value) -> Option<Induction> {
        let (marker, _) = self.about(phi).find(|(_, fact)| matches!(fact, FactKind::Linear { .. }))?;
        let step = *marker.args.get(1).filter(|&&step| self.candidate.is_invariant(step))?;
        let (start, step) = (self.candidate.start(phi), Step::of(self.candidate.func, step, 1));
        Some(Induction { start, step, signed_exact: false, unsigned_exact: false })
    }

    pub fn in_memory(&self) -> Vec<Obstacle> {
        let obstacle = |&(marker, fact): &(&Inst, &FactKind)| {
            let (FactKind::Reduction { name, .. } | FactKind::Linear { name } | FactKind::Private { name }) = fact
            else {
                return None;
            };
            let value = marker.args[0];
            let is_loaded = self.candidate.contains(value) && !matches!(self.candidate.func[value].op, Op::Phi(_));
            is_loaded.then(|| Obstacle::new(marker.span, Reason::ClauseInMemory { name: name.clone() }))
        };
        self.markers.iter().filter_map(obstacle).collect()
    }
}
