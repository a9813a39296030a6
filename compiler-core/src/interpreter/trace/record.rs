//! Records the launches of one lane function, or the calls of one function with vector contexts, as the machine runs,
//! and keeps one of them.

use rustc_hash::FxHashMap;

use super::super::Fault;
use super::super::lane_set::LaneSet;
use super::super::machine::{Machine, Observer};
use super::Survey;
use super::footprint::{Touch, footprints};
use crate::compilation::ContextLanes;
use crate::ir::{Block, Fact, FactKind, FuncId, Function, LaneParam, Module, Op, Terminator, Value, sign_extend};
use crate::report::Footprint;

const MAX_STEPS: usize = 2000;
const MAX_VALUES: usize = 100_000;
const MAX_TOUCHES: usize = 200_000;
/// How many steps to look on after the region first runs, to count its groups and find a telling one.
const SURVEY_STEPS: u64 = 10_000_000;

#[derive(Default)]
pub struct Recording {
    pub group: u64,
    pub iterations: Vec<Option<i64>>,
    pub steps: Vec<(Block, LaneSet)>,
    /// For each step and each of its [`shown_values`], those of the active lanes.
    pub values: Vec<u64>,
    pub truncated: bool,
    pub visits: FxHashMap<Place, Visits>,
    touches: Vec<Touch>,
    /// Empty if the group made too many accesses to keep.
    pub memory: Vec<Footprint>,
}

/// A block of any function, and the block of the region that it ran in or was called from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub func: FuncId,
    pub block: Block,
    pub in_region: Block,
}

/// Summed over all visits to a block.
#[derive(Clone, Copy, Default)]
pub struct Visits {
    pub active_lanes: u64,
    pub all_lanes: u64,
}

impl Recording {
    /// The share of lanes that wait, of those that have an iteration: a short last group is no sign of divergence.
    fn idle_share(&self) -> f64 {
        let sum = |count: fn(&Visits) -> u64| self.visits.values().map(count).sum::<u64>() as f64;
        let launched = self.iterations.iter().flatten().count() as f64 / self.iterations.len() as f64;
        1.0 - sum(|visits| visits.active_lanes) / (launched * sum(|visits| visits.all_lanes))
    }
}

pub struct Recorder<'c> {
    region: FuncId,
    context: Option<&'c ContextLanes>,
    wanted: Option<u64>,
    pub groups: u64,
    /// With the depth of the launch's frame.
    current: Option<(usize, Recording)>,
    pub kept: Option<Recording>,
}

impl<'c> Recorder<'c> {
    /// Keeps the group `wanted`, or else the first in which the most lanes wait.
    pub fn new(region: FuncId, context: Option<&'c ContextLanes>, wanted: Option<u64>) -> Self {
        Self { region, context, wanted, groups: 0, current: None, kept: None }
    }
}

impl Survey for Recorder<'_> {
    fn has_started(&self) -> bool {
        self.groups > 0
    }

    fn has_seen_enough(&self, steps: u64) -> bool {
        steps >= SURVEY_STEPS && self.kept.is_some()
    }
}

impl Observer for Recorder<'_> {
    fn entered(&mut self, machine: &Machine) -> Result<(), Fault> {
        if machine.frame.id == self.region {
            let group = self.groups;
            self.groups += 1;
            if self.current.is_none() && self.wanted.is_none_or(|wanted| wanted == group) {
                let numbered = |context: &ContextLanes| (0..context.width as i64).map(Some).collect();
                let iterations = self.context.map_or_else(|| iterations(machine), numbered);
                let recording = Recording { group, iterations, ..Recording::default() };
                self.current = Some((machine.callers.len(), recording));
            }
        }
        Ok(())
    }

    fn ran_block(&mut self, machine: &Machine, active: LaneSet) -> Result<(), Fault> {
        let Some((depth, recording)) = &mut self.current else { return Ok(()) };
        if self.context.is_none() && recording.touches.len() < MAX_TOUCHES {
            recording.touches.extend(touches(machine, active));
        }
        let (frame, is_callee) = (&machine.frame, machine.callers.len() > *depth);
        let own = machine.callers.get(*depth).unwrap_or(frame);
        // A context's lanes are the elements of its vectors.
        let read = |value, lane| match self.context {
            Some(_) => machine.cells[own.register(value).cell(0, lane)],
            None => machine.scalar(value, lane),
        };
        let (active, width) = match self.context {
            Some(ContextLanes { width, masks, .. }) => {
                let is_set = |mask, lane| own.func.as_const(mask).unwrap_or_else(|| read(mask, lane)) != 0;
                (LaneSet::prefix(*width).filter(|lane| masks[own.block].is_some_and(|mask| is_set(mask, lane))), *width)
            }
            None => (active, frame.width),
        };
        if self.context.is_none() || !active.is_empty() {
            let visits =
                recording.visits.entry(Place { func: frame.id, block: frame.block, in_region: own.block }).or_default();
            visits.active_lanes += active.len() as u64;
            visits.all_lanes += width as u64;
            recording.truncated |=
                !is_callee && (recording.steps.len() == MAX_STEPS || recording.values.len() >= MAX_VALUES);
            if !is_callee && !recording.truncated {
                recording.steps.push((frame.block, active));
                for (_, value) in shown_values(machine.process.module, frame.func, frame.block) {
                    recording.values.extend(active.into_iter().map(|lane| read(value, lane)));
                }
            }
        }
        let returns = matches!(frame.func[frame.block].terminator, Terminator::Return(_)) && frame.waiting.is_empty();
        // One call of a function with contexts may be the whole program.
        if !is_callee && (returns || (recording.truncated && self.context.is_some())) {
            let finished = self.current.take().map(|(_, recording)| recording);
            let share = |recording: &Option<Recording>| recording.as_ref().map(Recording::idle_share);
            if share(&finished) > share(&self.kept) {
                self.kept = finished;
                if let Some(kept) = self.kept.as_mut().filter(|kept| kept.touches.len() < MAX_TOUCHES) {
                    kept.memory = footprints(&kept.touches, &machine.process.memory, &frame.objects);
                }
            }
        }
        Ok(())
    }
}

/// The loads and stores of the block that has just run.
fn touches<'a>(machine: &'a Machine, active: LaneSet) -> impl Iterator<Item = Touch> + 'a {
    let func = machine.frame.func;
    let access = move |&inst: &Value| match func[inst].op {
        Op::Load { .. } => Some((func[inst].args[0], inst, false)),
        Op::Store { .. } => Some((func[inst].args[0], func[inst].args[1], true)),
        _ => None,
    };
    func[machine.frame.block].insts.iter().filter_map(access).flat_map(move |(pointer, data, is_store)| {
        let bytes = func.ty(data).bytes(machine.process.module.target).max(1);
        active.into_iter().map(move |lane| Touch { address: machine.scalar(pointer, lane), bytes, is_store })
    })
}

/// The variables and conditions that a block's markers name.
pub fn shown_values<'m>(
    module: &'m Module,
    func: &'m Function,
    block: Block,
) -> impl Iterator<Item = (&'m Fact, Value)> {
    func[block].insts.iter().filter_map(|&inst| {
        let (Op::Mark(fact), &[value]) = (&func[inst].op, &func[inst].args[..]) else { return None };
        let fact = &module.facts[*fact];
        let shown = matches!(fact.kind, FactKind::Variable { .. } | FactKind::Condition) && fact.span.is_in_main_file();
        (shown && !func.is_undef(value)).then_some((fact, value))
    })
}

fn iterations(machine: &Machine) -> Vec<Option<i64>> {
    let frame = &machine.frame;
    let shapes = frame.func.lanes.as_ref().map_or(&[][..], |spec| &spec.params);
    let is_counter = |leaf: &Value| {
        let strided = |at: u32| matches!(shapes[at as usize], LaneParam::Strided { .. });
        matches!(frame.func[*leaf].op, Op::Param(at) if strided(at)) && frame.func.ty(*leaf).scalar.is_int()
    };
    let counter = frame.layout.leaves.iter().copied().find(is_counter);
    let iteration = |lane| match counter {
        Some(counter) => sign_extend(machine.scalar(counter, lane), machine.bits(frame.func.ty(counter).scalar)),
        None => lane as i64,
    };
    (0..frame.width).map(|lane| frame.present.contains(lane).then(|| iteration(lane))).collect()
}
