//! The loop that runs blocks, in lock step. Scalar code is the case of one lane.
//!
//! Frames are data, so a deep recursion needs none of the host's stack and a run can pause.

use super::frame::{Frame, Register};
use super::lane_set::LaneSet;
use super::process::Process;
use super::{Fault, InactiveLanes, Stop};
use crate::ir::{Op, Scalar, Terminator, Value, truncate};

pub struct Machine<'p, 'm> {
    pub process: &'p mut Process<'m>,
    /// The values of all frames.
    pub cells: Vec<u64>,
    pub frame: Frame<'m>,
    pub callers: Vec<Frame<'m>>,
    pub steps: u64,
    pub scratch: Vec<u64>,
    garbage_state: u64,
}

/// Watches a run. The machine's current frame is the one meant.
pub trait Observer {
    /// A frame has its arguments, and is about to start.
    fn entered(&mut self, machine: &Machine) -> Result<(), Fault>;

    /// A block has run up to its terminator.
    fn ran_block(&mut self, machine: &Machine, active: LaneSet) -> Result<(), Fault>;
}

enum Progress {
    WithinBlock,
    Entered,
    ReachedTerminator,
}

impl<'p, 'm> Machine<'p, 'm> {
    pub fn new(process: &'p mut Process<'m>, name: &str, arguments: &[u64]) -> Result<Self, String> {
        let module = process.module;
        let id = module.find_function(name).filter(|&id| module.functions[id].is_defined());
        let id = id.ok_or_else(|| format!("the program has no function `{name}`"))?;
        let frame = Frame::new(id, &module.functions[id], process.layout(id), 0, 1, LaneSet::only(0));
        let (cells, callers, scratch) = Default::default();
        let mut machine = Self { process, cells, frame, callers, steps: 0, scratch, garbage_state: 1 };
        machine.open_frame()?;
        let func = machine.frame.func;
        machine.pass_arguments(|_, at, _, _| {
            let bits = func.signature.params[at].ty.scalar.bits(module.target);
            truncate(arguments.get(at).copied().unwrap_or(0), bits)
        });
        Ok(machine)
    }

    /// Runs to the end and gives the result, or pauses with `None` once `step_limit` is passed.
    pub fn resume(&mut self, observer: &mut impl Observer, step_limit: u64) -> Result<Option<u64>, Fault> {
        while self.steps <= step_limit {
            let ended = match self.run_instructions() {
                Ok(Progress::WithinBlock) => continue,
                Ok(Progress::Entered) => {
                    observer.entered(self)?;
                    continue;
                }
                Ok(Progress::ReachedTerminator) => {
                    let active = self.active();
                    observer.ran_block(self, active)?;
                    self.terminate(active)
                }
                Err(stop) => Err(stop),
            };
            match ended {
                Ok(None) => {}
                Ok(Some(result)) | Err(Stop::Exit(result)) => return Ok(Some(result)),
                Err(Stop::Fault(message)) => return Err(self.fault(message)),
            }
        }
        Ok(None)
    }

    pub fn fault(&self, message: String) -> Fault {
        let mut spans = std::iter::once(&self.frame).chain(self.callers.iter().rev()).map(Frame::span);
        Fault { message, span: spans.find(|span| span.is_in_main_file()).unwrap_or(self.frame.func.span) }
    }

    fn run_instructions(&mut self) -> Result<Progress, Stop> {
        let func = self.frame.func;
        for &value in &func[self.frame.block].insts[self.frame.position..] {
            let inst = &func[value];
            if !inst.op.is_marker() {
                let lanes = if inst.total { self.frame.present } else { self.active() };
                if !matches!(inst.op, Op::Call(_) | Op::Launch) {
                    self.execute(value, inst, lanes)?;
                    if func[self.frame.block].predicate.is_some() {
                        self.share(value, lanes)?;
                    }
                } else if let Some(rest) =
                    Some(self.frame.yet_to_call.take().unwrap_or(lanes)).filter(|rest| !rest.is_empty())
                {
                    return Ok(if self.call(value, rest)? { Progress::Entered } else { Progress::WithinBlock });
                }
                self.forget(value, lanes);
            }
            self.frame.position += 1;
        }
        Ok(Progress::ReachedTerminator)
    }

    /// A block may compute its own predicate, so that is read when it is first needed.
    #[inline]
    fn active(&mut self) -> LaneSet {
        let Some(predicate) = self.frame.func[self.frame.block].predicate else { return self.frame.present };
        let active = self.frame.active.unwrap_or_else(|| self.lanes_where(predicate, self.frame.present));
        *self.frame.active.insert(active)
    }

    /// Gives the result of the outermost function, when that returns.
    fn terminate(&mut self, active: LaneSet) -> Result<Option<u64>, Stop> {
        let (func, present) = (self.frame.func, self.frame.present);
        let block = &func[self.frame.block];
        self.steps += (present.len() * (block.insts.len() + 1)) as u64;
        match &block.terminator {
            Terminator::Jump(_) => self.frame.send(0, present),
            Terminator::Branch { condition, .. } => {
                // A condition that no lane has computed is false, as a vote among no lanes is.
                let is_stale = active.is_empty() && !func[*condition].total && block.insts.contains(condition);
                let holds = if is_stale { LaneSet::NONE } else { self.lanes_where(*condition, present) };
                let leader = active.first().or(present.first()).unwrap_or_default();
                let followers = if holds.contains(leader) { present - active } else { LaneSet::NONE };
                let then = (holds & active) | followers;
                self.frame.send(0, then);
                self.frame.send(1, present - then);
            }
            Terminator::Return(values) if self.callers.is_empty() => {
                return Ok(Some(values.first().map_or(0, |&value| self.scalar(value, 0))));
            }
            Terminator::Return(values) => self.pass_results(values),
            Terminator::Unreachable => return Err("the program reached a place that it marks as unreachable".into()),
        }
        if self.frame.advance() {
            self.run_phis();
        } else {
            self.close_frame();
        }
        Ok(None)
    }

    /// All phis read before any writes. Lanes that came by different edges share no cell.
    fn run_phis(&mut self) {
        let Self { frame, cells, scratch, .. } = self;
        let phis = &frame.func[frame.block].insts[..frame.position];
        for arrival in &frame.arrivals {
            scratch.clear();
            for &phi in phis {
                let source = frame.register(frame.func.incoming_from(phi, arrival.from));
                arrival.lanes.into_iter().for_each(|lane| scratch.extend(source.cells(lane).map(|at| cells[at])));
            }
            let mut values = scratch.iter();
            for target in phis.iter().map(|&phi| frame.register(phi)) {
                for lane in arrival.lanes {
                    target.cells(lane).zip(&mut values).for_each(|(at, &bits)| cells[at] = bits);
                }
            }
        }
        phis.iter().for_each(|&phi| self.forget(phi, self.frame.present));
    }

    /// Vector code holds a uniform or strided value once, so the lanes that did not compute it have it too.
    fn share(&mut self, value: Value, computed: LaneSet) -> Result<(), Stop> {
        let (inst, others) = (&self.frame.func[value], self.frame.present - computed);
        match (self.frame.layout.claimed[value], computed.first()) {
            // Each lane's own slots lie apart here, so their addresses have no stride.
            (Some(_), _) if matches!(inst.op, Op::Offset { .. }) => self.execute(value, inst, others)?,
            (Some(stride), Some(leader)) => {
                let (register, base) = (self.frame.register(value), self.scalar(value, leader));
                for lane in others {
                    let bits = base.wrapping_add_signed(stride.wrapping_mul(lane as i64 - leader as i64));
                    self.cells[register.cell(lane, 0)] = truncate(bits, self.bits(inst.ty.scalar));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Under the oblivious reading, spoils a result in the lanes that did not compute it. A uniform or strided
    /// value is one scalar in vector code, so it has no lanes to lose.
    #[inline]
    fn forget(&mut self, value: Value, computed: LaneSet) {
        let is_oblivious = self.process.inactive_lanes == InactiveLanes::Oblivious && self.frame.func.lanes.is_some();
        if is_oblivious && self.frame.layout.claimed[value].is_none() {
            let (register, ty) = (self.frame.register(value), self.frame.func.ty(value));
            for lane in LaneSet::prefix(self.frame.width) - computed {
                self.spoil(register, lane, ty.scalar);
            }
        }
    }

    pub fn spoil(&mut self, register: Register, lane: usize, ty: Scalar) {
        for at in register.cells(lane) {
            self.cells[at] = self.garbage(ty);
        }
    }

    /// A value that no correct program relies on. It differs each time, and is the same in each run.
    pub fn garbage(&mut self, ty: Scalar) -> u64 {
        truncate(super::libc::next_random(&mut self.garbage_state), self.bits(ty))
    }

    pub fn bits(&self, ty: Scalar) -> u32 {
        ty.bits(self.process.module.target)
    }

    #[inline]
    pub fn scalar(&self, value: Value, lane: usize) -> u64 {
        self.cells[self.frame.register(value).cell(lane, 0)]
    }

    pub fn lanes_where(&self, condition: Value, lanes: LaneSet) -> LaneSet {
        let register = self.frame.register(condition);
        lanes.filter(|lane| self.cells[register.cell(lane, 0)] != 0)
    }
}

impl Drop for Machine<'_, '_> {
    fn drop(&mut self) {
        for &address in self.callers.iter().chain([&self.frame]).flat_map(|frame| &frame.objects) {
            self.process.memory.free(address);
        }
    }
}
