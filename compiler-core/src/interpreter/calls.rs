//! Calls, launches and returns, and the stack slots of the frames that they open.

use smallvec::SmallVec;

use super::frame::{Frame, Register};
use super::lane_set::LaneSet;
use super::machine::Machine;
use super::memory::{Owner, UNINITIALIZED};
use super::{Stop, libc, variadic};
use crate::ir::{
    FuncId, Function, Inst, LaneParam, Op, Param, Passing, Sharing, Signature, SlotId, Symbol, Value, truncate,
};

const MAX_DEPTH: usize = 100_000;
const MAX_CELLS: usize = 1 << 25;

impl<'m> Machine<'_, 'm> {
    /// Makes the call for the first of `lanes`, and for all others that can go with it. Returns whether that opened a
    /// frame.
    pub(super) fn call(&mut self, call: Value, lanes: LaneSet) -> Result<bool, Stop> {
        let Inst { op, args, .. } = &self.frame.func[call];
        let first = lanes.first().unwrap_or_default();
        let address = self.scalar(args[0], first);
        let Some(Owner::Function(id)) = self.process.memory.owner(address) else {
            return Err(
                format!("a call through {}, which is no function", self.process.memory.describe(address)).into()
            );
        };
        let callee = &self.process.module.functions[id];
        let in_lock_step = *op != Op::Launch && callee.is_defined() && callee.signature.variadic_from.is_none();
        let group = if in_lock_step {
            lanes.filter(|lane| self.scalar(args[0], lane) == address)
        } else {
            LaneSet::only(first)
        };
        self.frame.yet_to_call = Some(lanes - group);

        let registers: SmallVec<[_; 8]> = args[1..].iter().map(|&arg| self.frame.register(arg)).collect();
        let arguments =
            |cells: &[u64]| registers.iter().map(|arg| cells[arg.cell(first, 0)]).collect::<SmallVec<[_; 8]>>();
        match op {
            Op::Call(signature) if callee.is_defined() => {
                let first_arguments = arguments(&self.cells);
                self.enter(id, signature, &registers, group)?;
                if let Some(named) = callee.signature.variadic_from.map(|named| named as usize) {
                    let unnamed = signature.params[named..].iter().zip(first_arguments[named..].iter().copied());
                    self.frame.unnamed_arguments = variadic::pack(self.process, unnamed)?;
                    self.frame.objects.push(self.frame.unnamed_arguments);
                }
            }
            Op::Call(signature) => {
                let result = libc::call(self.process, &callee.name, &arguments(&self.cells))?;
                let result = truncate(result, self.bits(signature.call_type().scalar));
                self.cells[self.frame.register(call).cells(first)].fill(result);
            }
            _ => self.launch(id, call, &registers, first)?,
        }
        Ok(callee.is_defined())
    }

    fn enter(&mut self, id: FuncId, signature: &Signature, arguments: &[Register], lanes: LaneSet) -> Result<(), Stop> {
        let callee = &self.process.module.functions[id];
        if !can_call(signature, &callee.signature) {
            return Err(format!("`{}` is called with other types than it is defined with", callee.name).into());
        }
        self.push_frame(id, self.frame.width, lanes)?;
        self.pass_arguments(|cells, at, lane, element| cells[arguments[at].cell(lane, element)]);
        self.copy_struct_arguments()
    }

    fn launch(&mut self, id: FuncId, launch: Value, arguments: &[Register], by: usize) -> Result<(), Stop> {
        let Function { lanes: Some(spec), signature, .. } = &self.process.module.functions[id] else {
            return Err("only a lane function can be launched".into());
        };
        let (mask, arguments, width) = (arguments[0], &arguments[1..], spec.width as usize);
        let lanes = LaneSet::prefix(width).filter(|lane| self.cells[mask.cell(by, lane)] != 0);
        if lanes.is_empty() {
            return Err("a launch has no lane".into());
        }
        for (at, cell) in self.frame.register(launch).cells(by).enumerate() {
            self.cells[cell] = self.garbage(signature.returns[at / width].ty.scalar);
        }
        self.push_frame(id, width, lanes)?;
        self.frame.launched_by = Some(by);
        let target = self.process.module.target;
        self.pass_arguments(|cells, at, lane, element| match spec.params[at] {
            LaneParam::Uniform => cells[arguments[at].cell(by, element)],
            LaneParam::Varying => cells[arguments[at].cell(by, lane)],
            LaneParam::Strided { stride, .. } => {
                let value = cells[arguments[at].cell(by, 0)].wrapping_add_signed(stride.wrapping_mul(lane as i64));
                truncate(value, signature.params[at].ty.scalar.bits(target))
            }
        });
        Ok(())
    }

    fn push_frame(&mut self, id: FuncId, width: usize, lanes: LaneSet) -> Result<(), String> {
        if self.callers.len() == MAX_DEPTH {
            return Err(format!("the stack overflowed: calls are nested {MAX_DEPTH} deep"));
        }
        let func = &self.process.module.functions[id];
        let frame = Frame::new(id, func, self.process.layout(id), self.cells.len(), width, lanes);
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        self.open_frame()
    }

    /// Gives the current frame its cells, its slots and the values of all its leaves but the parameters.
    pub(super) fn open_frame(&mut self) -> Result<(), String> {
        let (func, layout, width) = (self.frame.func, self.frame.layout.clone(), self.frame.width);
        if layout.cells.saturating_mul(width) > MAX_CELLS - self.frame.base {
            return Err("the stack overflowed".to_owned());
        }
        self.cells.resize(self.frame.base + layout.cells * width, 0);
        self.steps += (layout.cells * width / 16) as u64;
        for &id in &layout.slots {
            let copies = if func[id].sharing == Sharing::Shared { 1 } else { width as u64 };
            let size = func[id].size.saturating_mul(copies);
            self.frame.slot_addresses[id] = self.allocate_on_stack(&func[id].name, size, func[id].align)?;
        }
        for &leaf in &layout.leaves {
            let (register, used_bits) = (self.frame.register(leaf), self.bits(func.ty(leaf).scalar));
            for (lane, element) in (0..width).flat_map(|lane| (0..register.size).map(move |element| (lane, element))) {
                let bits = match &func[leaf].op {
                    Op::Const(bits) => *bits,
                    Op::ConstVector(elements) => elements[element],
                    Op::Global(id) => self.process.address_of(Symbol::Global(*id)),
                    Op::Function(id) => self.process.address_of(Symbol::Function(*id)),
                    Op::Slot(slot) => self.slot_address(*slot, lane),
                    _ => u64::from_le_bytes([UNINITIALIZED; 8]),
                };
                self.cells[register.cell(lane, element)] = truncate(bits, used_bits);
            }
        }
        Ok(())
    }

    fn allocate_on_stack(&mut self, name: &'m str, size: u64, align: u32) -> Result<u64, String> {
        let address = self.process.memory.allocate(Owner::Stack(name), size, align.into(), UNINITIALIZED)?;
        self.frame.objects.push(address);
        self.steps += size / 64;
        Ok(address)
    }

    pub(super) fn slot_address(&self, slot: SlotId, lane: usize) -> u64 {
        let step = match self.frame.func[slot].sharing {
            Sharing::PerLane => self.frame.func[slot].size,
            Sharing::Interleaved { element } => element.into(),
            Sharing::Shared => 0,
        };
        self.frame.slot_addresses[slot] + lane as u64 * step
    }

    /// The parameters that the current function uses, with their positions.
    fn parameters(&self) -> SmallVec<[(usize, Register); 8]> {
        let frame = &self.frame;
        let position = |leaf: Value| if let Op::Param(at) = frame.func[leaf].op { Some(at as usize) } else { None };
        frame.layout.leaves.iter().filter_map(|&leaf| Some((position(leaf)?, frame.register(leaf)))).collect()
    }

    /// `argument` is given the cells, and a parameter's position, lane and element.
    pub(super) fn pass_arguments(&mut self, argument: impl Fn(&[u64], usize, usize, usize) -> u64) {
        for (at, register) in self.parameters() {
            for lane in self.frame.present {
                for (element, cell) in register.cells(lane).enumerate() {
                    self.cells[cell] = argument(&self.cells, at, lane, element);
                }
            }
        }
    }

    fn copy_struct_arguments(&mut self) -> Result<(), Stop> {
        for (at, register) in self.parameters() {
            let Passing::ByValue(layout) = &self.frame.func.signature.params[at].passing else { continue };
            let size = layout.size.saturating_mul(self.frame.width as u64);
            let copies = self.allocate_on_stack("a struct argument", size, layout.align)?;
            for lane in self.frame.present {
                let copy = copies + lane as u64 * layout.size;
                let original = std::mem::replace(&mut self.cells[register.cell(lane, 0)], copy);
                self.process.memory.copy(copy, original, layout.size)?;
            }
        }
        Ok(())
    }

    /// Hands the caller what the present lanes return.
    pub(super) fn pass_results(&mut self, values: &[Value]) {
        let Self { frame, callers, cells, .. } = self;
        let call = callers.last().and_then(|caller| Some(caller.register(caller.inst()?)));
        let Some(call) = call.filter(|call| call.size > 0) else { return };
        for lane in frame.present {
            for (at, source) in values.iter().flat_map(|&value| frame.register(value).cells(lane)).enumerate() {
                let target = frame.launched_by.map_or(call.cell(lane, at), |by| call.cell(by, at * frame.width + lane));
                cells[target] = cells[source];
            }
        }
    }

    pub(super) fn close_frame(&mut self) {
        let Some(caller) = self.callers.pop() else { return };
        let closed = std::mem::replace(&mut self.frame, caller);
        self.cells.truncate(closed.base);
        for address in closed.objects {
            self.process.memory.free(address);
        }
    }
}

/// As on real machines, a caller may pass more than is read, and ignore the result.
fn can_call(caller: &Signature, callee: &Signature) -> bool {
    let starts_with = |long: &[Param], short: &[Param]| {
        long.len() >= short.len() && long.iter().zip(short).all(|(a, b)| a.ty == b.ty)
    };
    let same_results = caller.returns.len() == callee.returns.len() && starts_with(&caller.returns, &callee.returns);
    starts_with(&caller.params, &callee.params) && (same_results || caller.returns.is_empty())
}
