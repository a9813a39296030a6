//! Runs a program on its own data, and reports what the lanes of one region did.

mod footprint;
mod record;
mod refill;

use std::collections::{BTreeMap, BTreeSet};

use super::lane_set::LaneSet;
use super::machine::{Machine, Observer};
use super::process::Process;
use super::{Fault, RunError};
use crate::cfg::Flow;
use crate::compilation::{Compilation, Lanes, Program};
use crate::ir::{Block, FactKind, FuncId, Function, Scalar, literal};
use crate::report::{LineUtilization, LoopUtilization, Trace, TraceStep, TraceValue, Utilization};
use crate::source::Span;
use record::{Recorder, Recording, Visits, shown_values};

/// The most steps to take on the way to the wanted group.
const MAX_STEPS: u64 = 300_000_000;
const STEPS_BETWEEN_PAUSES: u64 = 100_000;

/// An observer of one region, which need not see the program's end.
trait Survey: Observer {
    fn has_started(&self) -> bool;

    /// `steps` count from when it started.
    fn has_seen_enough(&self, steps: u64) -> bool;
}

impl Compilation {
    /// Runs the program's `setup` and `run`, or else its `main`, and traces one group of iterations of a region of the
    /// report. With no `group`, it picks the most divergent among the first ones.
    ///
    /// Needs [`Options::keep_stages`](crate::Options::keep_stages).
    #[doc(hidden)]
    pub fn trace(&self, region: usize, group: Option<u64>) -> Result<Trace, RunError> {
        let (program, func, context) = match self.lanes_of(region)? {
            Lanes::Function(id) => (self.stage("analysis")?, self.running_copy(*id)?, None),
            Lanes::Context(context) => (self.stage("front end")?, context.func, Some(&**context)),
        };
        let mut process = start(program)?;
        let mut recorder = Recorder::new(func, context, group);
        let outcome = run(program, &mut process, &mut recorder);
        let Some(recording) = recorder.kept else {
            return Err(error(match (outcome?, recorder.groups) {
                (true, 0) => "the program never runs this region: call it from a marked loop, `run` or `main`".into(),
                (true, groups) => format!("the last group that this region runs is number {}", groups - 1),
                (false, _) => format!("the program takes over {MAX_STEPS} steps to get there: give it less data"),
            }));
        };
        let func = &program.module.functions[func];
        let flow = Flow::new(context.map_or(func, |context| &context.before));
        let describer = Describer { program, process: &process, func, flow, recording: &recording };
        Ok(describer.trace(recorder.groups, outcome == Ok(true)))
    }

    fn stage(&self, name: &str) -> Result<&Program, RunError> {
        let stage = self.stages.iter().find(|stage| stage.name == name);
        Ok(&stage.ok_or_else(|| error("the program has errors, or its stages were not kept"))?.program)
    }

    fn lanes_of(&self, region: usize) -> Result<&Lanes, RunError> {
        self.stage("analysis")?;
        let lanes = self.lanes.get(region).ok_or_else(|| error("there is no such region"))?;
        lanes.as_ref().ok_or_else(|| error("this region is not vectorized, so it has no lanes"))
    }

    /// Inlining and calls from vector code copy a region, and the copy in the report need not be the one that runs.
    /// This is the first to run of those whose blocks fit the report's graph.
    fn running_copy(&self, reported: FuncId) -> Result<FuncId, RunError> {
        let program = self.stage("analysis")?;
        let outline = |func: &Function| (func.span, func.layout.len(), func.lanes.is_some());
        let functions = &program.module.functions;
        let copies = functions.keys().filter(|&id| outline(&functions[id]) == outline(&functions[reported]));
        let mut search = FirstToRun { copies: copies.collect(), found: None };
        if search.copies.len() > 1 {
            // A fault on the way is for the trace itself to report.
            _ = run(program, &mut start(program)?, &mut search);
        }
        Ok(search.found.unwrap_or(reported))
    }
}

struct FirstToRun {
    copies: Vec<FuncId>,
    found: Option<FuncId>,
}

impl Survey for FirstToRun {
    fn has_started(&self) -> bool {
        self.found.is_some()
    }

    fn has_seen_enough(&self, _steps: u64) -> bool {
        self.has_started()
    }
}

impl Observer for FirstToRun {
    fn entered(&mut self, machine: &Machine) -> Result<(), Fault> {
        self.found = self.found.or(Some(machine.frame.id).filter(|id| self.copies.contains(id)));
        Ok(())
    }

    fn ran_block(&mut self, _machine: &Machine, _active: LaneSet) -> Result<(), Fault> {
        Ok(())
    }
}

fn start(program: &Program) -> Result<Process<'_>, RunError> {
    let mut process = Process::new(&program.module).map_err(error)?;
    process.checks_overflow = false;
    Ok(process)
}

fn error(message: impl Into<String>) -> RunError {
    RunError { message: message.into(), location: None }
}

/// Returns whether the program ran to its end.
fn run(program: &Program, process: &mut Process, survey: &mut impl Survey) -> Result<bool, RunError> {
    let module = &program.module;
    let is_defined = |name: &&str| module.find_function(name).is_some_and(|id| module.functions[id].is_defined());
    let entries: Vec<_> = if is_defined(&"run") { vec!["setup", "run"] } else { vec!["main"] };
    if !entries.last().is_some_and(is_defined) {
        return Err(error("the program has no data to run on: add `void setup(void)` and `void run(void)`, or `main`"));
    }
    let (mut steps, mut surveyed) = (0, 0);
    for entry in entries.into_iter().filter(is_defined) {
        let mut machine = Machine::new(process, entry, &[]).map_err(error)?;
        // With VecIMP, the entry itself may be the region.
        survey.entered(&machine).map_err(|fault| fault.located(program))?;
        loop {
            let pause = machine.steps + STEPS_BETWEEN_PAUSES;
            if machine.resume(survey, pause).map_err(|fault| fault.located(program))?.is_some() {
                break;
            }
            steps += STEPS_BETWEEN_PAUSES;
            surveyed += if survey.has_started() { STEPS_BETWEEN_PAUSES } else { 0 };
            if steps >= MAX_STEPS || survey.has_seen_enough(surveyed) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Turns a recording into the report's terms.
struct Describer<'a> {
    program: &'a Program,
    process: &'a Process<'a>,
    func: &'a Function,
    flow: Flow,
    recording: &'a Recording,
}

impl Describer<'_> {
    fn trace(&self, groups: u64, groups_complete: bool) -> Trace {
        let mut utilization = Utilization::default();
        let (mut loops, mut lines) = (BTreeMap::new(), BTreeMap::new());
        for (place, &visits) in &self.recording.visits {
            let func = &self.program.module.functions[place.func];
            // A phi is no work, and has the place of its variable's declaration.
            let after_phis = &func[place.block].insts[func.phis(place.block).len()..];
            let work = after_phis.iter().map(|&inst| &func[inst]).filter(|inst| !inst.op.is_marker());
            for span in work.map(|inst| inst.span).chain([func[place.block].span]) {
                count(&mut utilization, visits);
                for id in self.flow.loops.around(place.in_region) {
                    count(loops.entry(self.index(self.flow.loops[id].header)).or_default(), visits);
                }
                if let Some(line) = self.line(span) {
                    count(lines.entry(line).or_default(), visits);
                }
            }
        }
        let mut values = self.recording.values.iter().copied();
        Trace {
            width: self.recording.iterations.len() as u32,
            group: self.recording.group,
            groups,
            groups_complete,
            iterations: self.recording.iterations.clone(),
            steps: self.recording.steps.iter().map(|&(block, active)| self.step(block, active, &mut values)).collect(),
            truncated: self.recording.truncated,
            utilization,
            loops: loops.into_iter().map(|(header, utilization)| LoopUtilization { header, utilization }).collect(),
            lines: lines.into_iter().map(|(line, utilization)| LineUtilization { line, utilization }).collect(),
            memory: self.recording.memory.clone(),
        }
    }

    fn step(&self, block: Block, active: LaneSet, recorded: &mut impl Iterator<Item = u64>) -> TraceStep {
        let (func, sources) = (self.func, &self.program.sources);
        let active: Vec<_> = (0..self.recording.iterations.len()).map(|lane| active.contains(lane)).collect();
        let after_phis = &func[block].insts[func.phis(block).len()..];
        let spans = after_phis.iter().map(|&inst| func[inst].span).chain([func[block].span]);
        let lines: BTreeSet<_> = spans.filter_map(|span| self.line(span)).collect();
        let values = shown_values(&self.program.module, func, block).map(|(fact, value)| {
            let mut next = || recorded.next().map(|bits| self.text(func.ty(value).scalar, bits));
            TraceValue {
                name: if let FactKind::Variable { name, .. } = &fact.kind { name } else { sources.text(fact.span) }
                    .into(),
                location: sources.locate(fact.span),
                is_condition: fact.kind == FactKind::Condition,
                lanes: active.iter().map(|&is_active| if is_active { next() } else { None }).collect(),
            }
        });
        TraceStep { block: self.index(block), values: values.collect(), lines: Vec::from_iter(lines), active }
    }

    fn text(&self, ty: Scalar, bits: u64) -> String {
        match ty {
            Scalar::Ptr => self.process.memory.describe(bits),
            _ if ty.is_float() && crate::ir::eval::to_f64(ty, bits).is_nan() => "NaN".to_owned(),
            _ => literal(ty, bits),
        }
    }

    fn index(&self, block: Block) -> usize {
        self.flow.order.of(block) as usize
    }

    fn line(&self, span: Span) -> Option<u32> {
        span.is_in_main_file().then(|| self.program.sources.line(span))
    }
}

fn count(utilization: &mut Utilization, visits: Visits) {
    utilization.useful += visits.active_lanes;
    utilization.total += visits.all_lanes;
}
