//! Checks what the compiler claims against the lanes' real values: the shapes that the analysis found, and what each
//! launch promises its lane function.

use cranelift_entity::SecondaryMap;

use super::Fault;
use super::lane_set::LaneSet;
use super::machine::{Machine, Observer};
use crate::ir::{LaneParam, LaneSpec, LaunchMask, Op, Sharing, Value, print_inst, sign_extend, truncate};

#[derive(Default)]
pub struct ClaimChecker {
    /// For each depth of the stack.
    frames: Vec<Checked>,
}

#[derive(Default)]
struct Checked {
    strides: SecondaryMap<Value, Option<i64>>,
    /// The lanes in which a value may be anything. It comes from `undef`, or from the address of a lane's own slot,
    /// whose shape is that of the offset into it.
    exempt: SecondaryMap<Value, LaneSet>,
}

impl Observer for ClaimChecker {
    fn entered(&mut self, machine: &Machine) -> Result<(), Fault> {
        let frame = &machine.frame;
        if let Some(spec) = &frame.func.lanes {
            check_promises(machine, spec)
                .map_err(|why| machine.fault(format!("`{}` is promised what does not hold: {why}", frame.func.name)))?;
        }
        if !frame.func.claims.is_empty() {
            self.frames.resize_with(machine.callers.len(), Checked::default);
            self.frames.push(Checked::new(machine));
        }
        Ok(())
    }

    fn ran_block(&mut self, machine: &Machine, active: LaneSet) -> Result<(), Fault> {
        let func = machine.frame.func;
        let Some(checked) = self.frames.get_mut(machine.callers.len()).filter(|_| !func.claims.is_empty()) else {
            return Ok(());
        };
        checked.spread_exemptions(machine);
        for &value in &func[machine.frame.block].insts {
            let lanes = active - checked.exempt[value];
            if let Some(stride) = checked.strides[value].filter(|&stride| !has_stride(machine, value, lanes, stride)) {
                let claim = if stride == 0 { "be uniform".to_owned() } else { format!("have stride {stride}") };
                let held: Vec<_> = lanes.into_iter().map(|lane| (lane, machine.scalar(value, lane))).collect();
                let inst = print_inst(machine.process.module, func, value);
                let message = format!("in `@{}`, `{inst}` is claimed to {claim}; by lane it is {held:?}", func.name);
                return Err(Fault { message, span: func[value].span });
            }
        }
        Ok(())
    }
}

impl Checked {
    fn new(machine: &Machine) -> Self {
        let (func, mut checked) = (machine.frame.func, Self::default());
        for &(value, stride) in func.claims.iter().filter(|&&(value, _)| machine.frame.register(value).size == 1) {
            checked.strides[value] = Some(stride);
        }
        for &leaf in &machine.frame.layout.leaves {
            if func.is_undef(leaf) || matches!(func[leaf].op, Op::Slot(slot) if func[slot].sharing != Sharing::Shared) {
                checked.exempt[leaf] = LaneSet::ALL;
            }
        }
        checked
    }

    fn spread_exemptions(&mut self, machine: &Machine) {
        let frame = &machine.frame;
        let (func, present) = (frame.func, frame.present);
        let phis = func.phis(frame.block);
        let incoming = |phi| {
            let edges = frame.arrivals.iter().map(|edge| edge.lanes & self.exempt[func.incoming_from(phi, edge.from)]);
            edges.fold(LaneSet::NONE, |all, lanes| all | lanes)
        };
        let of_phis: smallvec::SmallVec<[_; 8]> = phis.iter().map(|&phi| incoming(phi)).collect();
        for (at, &value) in func[frame.block].insts.iter().enumerate() {
            let exempt = match (&func[value].op, &func[value].args[..]) {
                (Op::Phi(_), _) => of_phis[at],
                (Op::Load { .. }, _) => LaneSet::NONE,
                (Op::Select, &[condition, then, otherwise]) => {
                    let holds = machine.lanes_where(condition, present);
                    self.exempt[condition] | (self.exempt[then] & holds) | (self.exempt[otherwise] - holds)
                }
                (_, args) => args.iter().fold(LaneSet::NONE, |all, &arg| all | self.exempt[arg]),
            };
            self.exempt[value] = (self.exempt[value] - present) | (exempt & present);
        }
    }
}

/// What lane 0 would hold, going by one lane.
fn base(machine: &Machine, value: Value, lane: usize, stride: i64) -> u64 {
    let base = machine.scalar(value, lane).wrapping_sub(stride.wrapping_mul(lane as i64) as u64);
    truncate(base, machine.bits(machine.frame.func.ty(value).scalar))
}

fn has_stride(machine: &Machine, value: Value, lanes: LaneSet, stride: i64) -> bool {
    let mut bases = lanes.into_iter().map(|lane| base(machine, value, lane, stride));
    bases.next().is_none_or(|first| bases.all(|base| base == first))
}

fn check_promises(machine: &Machine, spec: &LaneSpec) -> Result<(), String> {
    let (frame, lanes) = (&machine.frame, machine.frame.present);
    let mask_fits = match spec.launch {
        LaunchMask::Full => lanes == LaneSet::prefix(frame.width),
        LaunchMask::Prefix => lanes == LaneSet::prefix(lanes.len()),
        LaunchMask::Any => true,
    };
    if !mask_fits {
        return Err(format!("it is launched in lanes {:?}", Vec::from_iter(lanes)));
    }
    for &leaf in &frame.layout.leaves {
        if let Op::Param(at) = frame.func[leaf].op
            && let LaneParam::Strided { stride, align, signed_exact, unsigned_exact } = spec.params[at as usize]
        {
            let bits = machine.bits(frame.func.ty(leaf).scalar);
            let first = lanes.first().unwrap_or_default();
            let is_exact = |read: &dyn Fn(u64) -> i128| {
                let step = |lane: usize| read(machine.scalar(leaf, lane)) - read(machine.scalar(leaf, first));
                lanes.into_iter().all(|lane| step(lane) == (lane - first) as i128 * i128::from(stride))
            };
            let wraps = signed_exact && !is_exact(&|value| sign_extend(value, bits).into())
                || unsigned_exact && !is_exact(&|value| value.into());
            if wraps || base(machine, leaf, first, stride).trailing_zeros() < align.into() {
                return Err(format!("parameter {at} {}", if wraps { "wraps around" } else { "is not aligned" }));
            }
        }
    }
    Ok(())
}
