//! Finds the marked code that reaches `omp atomic`, `critical` or `ordered`, through any chain of calls. Lanes would
//! have to take turns there, so such a loop loses its promise, and such a function runs for one lane at a time.

use std::ops::Range;
use std::sync::Arc;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use crate::frontend::c::reporter::Reporter;
use crate::ir::{
    Builder, FactId, FuncId, Function, Inlining, Linkage, LoopId, Module, Op, Signature, Symbol, Terminator, Withdrawal,
};
use crate::source::Span;

#[derive(Default)]
pub struct Turns {
    /// In the order in which they were lowered.
    events: Vec<Event>,
    loops: Vec<MarkedLoop>,
}

struct Event {
    function: FuncId,
    span: Span,
    kind: EventKind,
}

enum EventKind {
    Construct(Withdrawal),
    Call(FuncId),
    IndirectCall(Arc<Signature>),
}

pub struct MarkedLoop {
    pub id: LoopId,
    pub keyword: Span,
    pub events: Range<usize>,
    pub clauses: Vec<FactId>,
}

/// A construct, and where it stands.
type Reached = (Withdrawal, Span);

impl Turns {
    pub fn position(&self) -> usize {
        self.events.len()
    }

    pub fn add_construct(&mut self, function: FuncId, construct: Withdrawal, span: Span) {
        self.events.push(Event { function, span, kind: EventKind::Construct(construct) });
    }

    /// `callee` is the operation that gives the address to call.
    pub fn add_call(&mut self, function: FuncId, callee: &Op, signature: &Arc<Signature>, span: Span) {
        let kind = if let &Op::Function(id) = callee {
            EventKind::Call(id)
        } else {
            EventKind::IndirectCall(signature.clone())
        };
        self.events.push(Event { function, span, kind });
    }

    pub fn add_loop(&mut self, marked: MarkedLoop) {
        self.loops.push(marked);
    }

    pub fn withdraw_promises(&self, module: &mut Module, reporter: &mut Reporter) {
        if !self.events.iter().any(|event| matches!(event.kind, EventKind::Construct(_))) {
            return;
        }
        let (by_event, by_function) = self.propagate(module);
        let mut clauses = FxHashSet::default();
        for marked in &self.loops {
            let Some((cause, span)) = by_event[marked.events.clone()].iter().find_map(|&reached| reached) else {
                continue;
            };
            reporter.withdrawal(cause, marked.keyword, Some(span));
            let written = &mut module.loops[marked.id];
            (written.simd, written.tuning.tensor, written.withdrawal) = (None, false, Some(cause));
            written.tuning.brush.clear();
            clauses.extend(marked.clauses.iter().copied());
        }
        for id in module.functions.keys() {
            let func = &mut module.functions[id];
            func.retain_insts(|_, inst| !matches!(inst.op, Op::Mark(fact) if clauses.contains(&fact)));
            let runs_in_lanes = func.lanes.is_some() || !func.simd.is_empty() && !func.has_vectors();
            let Some((cause, span)) = by_function[id].filter(|_| runs_in_lanes) else { continue };
            if !func.simd.is_empty() {
                reporter.turns_in_variants(cause, func.span, span);
                func.withdrawal = Some(cause);
            }
            call_for_each_lane(module, id);
        }
    }

    /// A construct that each event and each function can reach.
    fn propagate(&self, module: &Module) -> (Vec<Option<Reached>>, SecondaryMap<FuncId, Option<Reached>>) {
        let (mut work, mut indirect, mut calls_of) =
            (Vec::new(), Vec::new(), SecondaryMap::<FuncId, Vec<usize>>::new());
        for (index, event) in self.events.iter().enumerate() {
            match &event.kind {
                EventKind::Construct(construct) => work.push((index, (*construct, event.span))),
                EventKind::Call(callee) => calls_of[*callee].push(index),
                EventKind::IndirectCall(signature) => indirect.push((index, signature)),
            }
        }
        let pointed_to = pointed_to(module);
        let (mut by_event, mut by_function) = (vec![None; self.events.len()], SecondaryMap::new());
        while let Some((index, reached)) = work.pop() {
            by_event[index] = Some(reached);
            let id = self.events[index].function;
            if Option::replace(&mut by_function[id], reached).is_some() {
                continue;
            }
            work.extend(calls_of[id].iter().map(|&call| (call, reached)));
            if pointed_to.contains(id) {
                let fitting =
                    indirect.extract_if(.., |(_, signature)| module.functions[id].can_replace_call(signature));
                work.extend(fitting.map(|(call, _)| (call, reached)));
            }
        }
        (by_event, by_function)
    }
}

/// The functions that are named other than to be called.
fn pointed_to(module: &Module) -> EntitySet<FuncId> {
    let mut found = EntitySet::new();
    for func in module.functions.values() {
        let args = func.insts().flat_map(|(_, inst)| &func[inst].args[usize::from(func.callee(inst).is_some())..]);
        let returned = func.layout.iter().flat_map(|&block| func[block].terminator.operands());
        found.extend(
            args.chain(returned)
                .filter_map(|&value| if let Op::Function(id) = func[value].op { Some(id) } else { None }),
        );
    }
    let pointers = module.globals.values().flat_map(|global| &global.relocations);
    found
        .extend(pointers.filter_map(|pointer| if let Symbol::Function(id) = pointer.symbol { Some(id) } else { None }));
    found
}

/// Moves a function's body into one that has no vector form, and calls that.
fn call_for_each_lane(module: &mut Module, id: FuncId) {
    let func = &mut module.functions[id];
    let mut caller = Function::new(func.name.clone(), func.signature.clone(), func.linkage);
    (caller.span, caller.inlining, caller.withdrawal) = (func.span, func.inlining, func.withdrawal.take());
    (caller.simd, caller.lanes) = (std::mem::take(&mut func.simd), func.lanes.take());
    caller.is_uncalled = std::mem::take(&mut func.is_uncalled);

    let mut body = std::mem::replace(func, caller);
    body.name += ".in_turns";
    (body.linkage, body.inlining) = (Linkage::Internal, Inlining::Opaque);
    let (signature, span) = (body.signature.clone(), body.span);
    let body = module.add_derived(body);

    let func = &mut module.functions[id];
    let block = func.add_block("entry");
    let mut build = Builder { func, block, span };
    let args: Vec<_> = (0..signature.params.len()).map(|index| build.param(index)).collect();
    let results = build.call(body, signature, &args);
    build.terminate(Terminator::Return(results.into()));
}
