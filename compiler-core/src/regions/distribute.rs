//! Loop distribution: where only some of a loop's stores depend on earlier iterations, the others move to a loop of
//! their own, which can be vectorized.

use rustc_hash::FxHashSet;

use super::Source;
use super::assess::assess;
use super::candidate::{self, Candidate};
use super::induction::Induction;
use super::trip::TripCount;
use crate::alias::{Address, Aliases};
use crate::cfg::{self, Flow};
use crate::ir::{Block, Function, LoopId, Module, Op, Terminator, Value};
use crate::plan::Decision;
use crate::report::DecisionKind;
use crate::simplify::{self, Copier};

/// The scalar part often waits on a chain of results, and does other work meanwhile for free. Moving that work out
/// pays only if there is enough of it.
const LEAST_SAVING: f32 = 8.0;
/// Each store is tried on its own, in a copy of the function.
const MOST_STORES: usize = 8;
const LARGEST_FUNCTION: usize = 2000;

/// Returns what to report of each loop that it has split.
pub fn distribute_loops(module: &mut Module, source: &Source) -> Vec<(LoopId, Decision)> {
    let mut decisions = Vec::new();
    for &id in source.calls.callees_first().iter().filter(|&&id| source.module.functions[id].size() <= LARGEST_FUNCTION)
    {
        let func = &source.module.functions[id];
        let flow = Flow::new(func);
        let before = decisions.len();
        for natural in flow.loops.iter() {
            let Some(written) =
                candidate::source_loop(func, &flow, natural).filter(|&id| source.module.loops[id].simd.is_none())
            else {
                continue;
            };
            let candidate = Candidate::new(func, &flow, natural);
            if let Some(split) = Split::find(&candidate, written, source) {
                split.apply(&mut module.functions[id], &candidate);
                let text = format!(
                    "the loop is distributed: a scalar loop {} this one does the rest, since {}",
                    if split.moved_first { "after" } else { "before" },
                    split.reason
                );
                decisions.push((written, Decision::new(DecisionKind::Safety, source.module.loops[written].span, text)));
            }
        }
        if decisions.len() > before {
            simplify::tidy(&mut module.functions[id], module.target);
        }
    }
    decisions
}

struct Split {
    moved: Vec<Value>,
    moved_first: bool,
    /// Why the whole loop cannot be vectorized.
    reason: String,
}

impl Split {
    fn find(candidate: &Candidate, id: LoopId, source: &Source) -> Option<Self> {
        let func = candidate.func;
        let stores: Vec<_> = candidate.insts().filter(|&inst| func[inst].op.writes_memory()).collect();
        let is_simple =
            candidate.blocks.iter().all(|&block| candidate.flow.loops.innermost(block) == Some(candidate.id))
                && candidate.insts().all(|inst| {
                    matches!(func[inst].op, Op::Store { volatile: false })
                        || !func[inst].op.has_effect()
                        || func[inst].op.is_marker()
                })
                && candidate.exits.len() == 1
                && TripCount::find(candidate).is_some();
        let carried = func.phis(candidate.header).iter().filter(|&&phi| Induction::find(candidate, phi).is_none());
        let carried: Vec<_> = carried.copied().collect();
        if !is_simple || stores.is_empty() || stores.len() > MOST_STORES || stores.len() + carried.len() < 2 {
            return None;
        }
        let refusal =
            assess(Candidate::new(func, candidate.flow, candidate.id), id, &cfg::users(func), source).err()?;
        let saving = |moved: &[Value]| {
            Self { moved: moved.to_vec(), moved_first: true, reason: String::new() }.saving(candidate, id, source)
        };
        let stands_alone = |store: &Value| {
            slice(candidate, &[*store]).iter().all(|inst| !carried.contains(inst)) && saving(&[*store]).is_some()
        };
        let (moved, kept): (Vec<_>, Vec<_>) = stores.into_iter().partition(stands_alone);
        if moved.is_empty() || saving(&moved)? < LEAST_SAVING {
            return None;
        }
        let (ours, theirs) = (slice(candidate, &moved), slice(candidate, &[kept, carried].concat()));
        let moved_first = [true, false].into_iter().find(|&first| {
            if first {
                may_precede(candidate, &ours, &theirs, source)
            } else {
                may_precede(candidate, &theirs, &ours, source)
            }
        })?;
        Some(Self { moved, moved_first, reason: refusal.reason.clone() })
    }

    /// What vectorizing the new loop would save, if it can be.
    fn saving(&self, candidate: &Candidate, id: LoopId, source: &Source) -> Option<f32> {
        let mut trial = candidate.func.clone();
        let header = self.apply(&mut trial, candidate);
        simplify::remove_dead_code(&mut trial);
        simplify::normalize_loops(&mut trial);
        let flow = Flow::new(&trial);
        let assessed =
            assess(Candidate::new(&trial, &flow, flow.loops.headed_by(header)?), id, &cfg::users(&trial), source);
        assessed.ok().map(|assessed| assessed.plan.saving)
    }

    /// Returns the header of the new loop. Values that are used after the loop stay with the old one.
    fn apply(&self, func: &mut Function, candidate: &Candidate) -> Block {
        let (header, exit) = (candidate.header, candidate.exits[0]);
        let mut copier = Copier::default();
        copier.copy_within(func, &candidate.blocks);
        let needed = slice(candidate, &self.moved);
        let is_wanted = |inst: Value| match candidate.func[inst].op {
            Op::Store { .. } => self.moved.contains(&inst),
            Op::Mark(_) => {
                candidate.func[inst].args.iter().all(|arg| needed.contains(arg) || !candidate.contains(*arg))
            }
            _ => true,
        };
        let dropped: FxHashSet<_> = candidate
            .insts()
            .filter(|&inst| !is_wanted(inst))
            .map(|inst| copier.value(inst))
            .chain(self.moved.iter().copied())
            .collect();
        func.retain_insts(|inst, _| !dropped.contains(&inst));

        let (new_header, new_test, between) =
            (copier.blocks[&header], copier.blocks[&exit.from], func.add_block("distributed"));
        if self.moved_first {
            func.redirect(candidate.preheader, header, new_header);
            func.redirect(new_test, exit.to, between);
            func[between].terminator = Terminator::Jump(header);
            func.rename_incoming(header, candidate.preheader, between);
        } else {
            func.redirect(exit.from, exit.to, between);
            func[between].terminator = Terminator::Jump(new_header);
            func.rename_incoming(new_header, candidate.preheader, between);
            func.rename_incoming(exit.to, exit.from, new_test);
        }
        new_header
    }
}

/// The instructions of the loop that `roots` and its branches need.
fn slice(candidate: &Candidate, roots: &[Value]) -> FxHashSet<Value> {
    let conditions = candidate.blocks.iter().flat_map(|&block| candidate.func[block].terminator.operands());
    let mut work: Vec<_> = roots.iter().chain(conditions).copied().collect();
    let mut needed = FxHashSet::default();
    while let Some(value) = work.pop() {
        if candidate.contains(value) && needed.insert(value) {
            work.extend(&candidate.func[value].args);
        }
    }
    needed
}

/// Whether all iterations of `first` may run before any of `second`.
fn may_precede(candidate: &Candidate, first: &FxHashSet<Value>, second: &FxHashSet<Value>, source: &Source) -> bool {
    let func = candidate.func;
    let accesses = |part: &FxHashSet<Value>| {
        let access = |(position, inst): (usize, Value)| {
            let data = match func[inst].op {
                Op::Load { .. } => inst,
                Op::Store { .. } => func[inst].args[1],
                _ => return None,
            };
            Some((
                position,
                data != inst,
                Address::of(func, func[inst].args[0]),
                i64::from(func.ty(data).bytes(source.module.target)),
            ))
        };
        candidate.insts().enumerate().filter(|(_, inst)| part.contains(inst)).filter_map(access).collect::<Vec<_>>()
    };
    let later = accesses(second);
    accesses(first).iter().all(|(a_position, a_writes, a, a_bytes)| {
        later.iter().all(|(b_position, b_writes, b, b_bytes)| {
            if !(*a_writes || *b_writes) || !Aliases::new(func).may_share_object(a.root, b.root) {
                return true;
            }
            // `second` must only touch what `first` has touched in an earlier iteration, or earlier in the same one.
            let Some((gap, stride)) = a.distance_to(b).zip(stride_of(candidate, a)) else { return false };
            let lines_up = a_bytes == b_bytes && *a_bytes <= stride.abs() && gap % stride == 0;
            lines_up && (gap / stride < 0 || gap == 0 && a_position < b_position)
        })
    })
}

fn stride_of(candidate: &Candidate, address: &Address) -> Option<i64> {
    let mut parts =
        address.terms.iter().copied().chain([(address.root, 1)]).filter(|&(value, _)| !candidate.is_invariant(value));
    let (phi, scale) = parts
        .next()
        .filter(|&(phi, _)| parts.next().is_none() && candidate.func.phis(candidate.header).contains(&phi))?;
    let induction = Induction::find(candidate, phi)
        .filter(|found| found.signed_exact || candidate.func.ty(phi).scalar.constant_bits() == 64)?;
    induction.step.constant()?.checked_mul(scale)
}
