//! Runs the same groups of iterations before and after the refill pass, and counts each lane's trips round the loop.

use rustc_hash::FxHashMap;

use super::super::lane_set::LaneSet;
use super::super::machine::{Machine, Observer};
use super::super::{Fault, RunError};
use super::{Survey, error, run, start};
use crate::cfg::Flow;
use crate::compilation::{Compilation, Lanes, Program};
use crate::ir::{Block, FuncId, Function};
use crate::report::{Launch, Refill};
use crate::source::Span;

/// Enough for the queue to fill several times, and few enough to draw.
const GROUPS: u64 = 16;

impl Compilation {
    /// Compares some groups of a region, from `first_group` on, without and with lane refill. Gives `None` if the
    /// region is not refilled.
    ///
    /// Needs [`Options::keep_stages`](crate::Options::keep_stages).
    pub fn trace_refill(&self, region: usize, first_group: u64) -> Result<Option<Refill>, RunError> {
        let (plain, refilled) = (self.stage("analysis")?, self.stage("refill")?);
        let &Lanes::Function(reported) = self.lanes_of(region)? else { return Ok(None) };
        let lanes = self.running_copy(reported)?;
        let derived = |role| refilled.module.find_function(&format!("{}.{role}", plain.module.functions[lanes].name));
        let (Some(fresh), Some(resumed)) = (derived("start"), derived("resume")) else { return Ok(None) };

        // A resumed group starts at the refilled loop, so that is the first loop of its function.
        let func = &refilled.module.functions[resumed];
        let hot = outermost_headers(func).first().map(|&header| func[header].span);
        let hot = hot.ok_or_else(|| error("the refilled loop has been optimized away"))?;
        Ok(Some(Refill {
            before: count_trips(plain, &[lanes], hot, first_group)?,
            after: count_trips(refilled, &[fresh, resumed], hot, first_group)?,
        }))
    }
}

/// In block-index order.
fn outermost_headers(func: &Function) -> Vec<Block> {
    let Flow { loops, order, .. } = Flow::new(func);
    let is_outermost = |block: &Block| loops.headed_by(*block).is_some_and(|id| loops[id].parent.is_none());
    order.blocks.iter().copied().filter(is_outermost).collect()
}

/// The first of `functions` is the one that takes new iterations.
fn count_trips(program: &Program, functions: &[FuncId], hot: Span, first_group: u64) -> Result<Vec<Launch>, RunError> {
    let header = |&id: &FuncId| {
        let func = &program.module.functions[id];
        Some((id, outermost_headers(func).into_iter().find(|&header| func[header].span == hot)?))
    };
    let headers = functions.iter().filter_map(header).collect();
    let mut counter = TripCounter { fresh: functions[0], headers, first_group, groups: 0, launches: Vec::new() };
    run(program, &mut start(program)?, &mut counter)?;
    Ok(counter.launches)
}

struct TripCounter {
    fresh: FuncId,
    /// The refilled loop's header, in each lane function.
    headers: FxHashMap<FuncId, Block>,
    first_group: u64,
    /// How many groups of new iterations have started.
    groups: u64,
    launches: Vec<Launch>,
}

impl TripCounter {
    fn is_counting(&self) -> bool {
        self.groups > self.first_group && self.groups - self.first_group <= GROUPS
    }
}

impl Survey for TripCounter {
    fn has_started(&self) -> bool {
        self.groups > self.first_group
    }

    fn has_seen_enough(&self, _steps: u64) -> bool {
        self.has_started() && !self.is_counting()
    }
}

impl Observer for TripCounter {
    fn entered(&mut self, machine: &Machine) -> Result<(), Fault> {
        let frame = &machine.frame;
        self.groups += u64::from(frame.id == self.fresh);
        if self.is_counting() && self.headers.contains_key(&frame.id) {
            self.launches.push(Launch { resumed: frame.id != self.fresh, trips: vec![0; frame.width] });
        }
        Ok(())
    }

    fn ran_block(&mut self, machine: &Machine, active: LaneSet) -> Result<(), Fault> {
        let is_trip = self.is_counting() && self.headers.get(&machine.frame.id) == Some(&machine.frame.block);
        if let Some(launch) = self.launches.last_mut().filter(|_| is_trip) {
            active.into_iter().for_each(|lane| launch.trips[lane] += 1);
        }
        Ok(())
    }
}
