//! Widens one function, block by block.

use cranelift_entity::SecondaryMap;

use super::forms::VectorForms;
use crate::cfg;
use crate::ir::{
    BinaryOp, Block, Builder, FuncId, Function, Inst, LaunchMask, Module, Op, Scalar, Sharing, SlotId, Terminator,
    Type, Value,
};
use crate::lanes::Shapes;
use crate::machine::Machine;
use crate::plan::AccessPlan;

/// What is known and decided of a linearized lane function.
pub struct Planned {
    pub shapes: Shapes,
    pub accesses: AccessPlan,
}

pub struct Widener<'a> {
    pub module: &'a Module,
    pub machine: Machine,
    pub forms: &'a mut VectorForms,
    /// The lane function.
    pub func: &'a Function,
    pub shapes: &'a Shapes,
    pub homes: SecondaryMap<Value, Option<Block>>,
    pub width: u32,
    pub launch: LaunchMask,
    pub build: Builder<'a>,
    /// The block of the lane function that is being widened.
    pub block: Block,
    pub accesses: &'a AccessPlan,
    pub scratch: Option<SlotId>,
    /// Whether the load that is being widened may run past its object.
    pub reads_ahead: bool,
    widened: SecondaryMap<Value, Option<Value>>,
}

pub fn widen_function(
    module: &Module,
    lanes: FuncId,
    Planned { shapes, accesses }: &Planned,
    launch: LaunchMask,
    machine: Machine,
    forms: &mut VectorForms,
    mut form: Function,
) -> Function {
    let func = &module.functions[lanes];
    let width = func.lanes.as_ref().expect("only lane functions are widened").width;
    for slot in func.slots.values() {
        let copies = if slot.sharing == Sharing::Shared { 1 } else { width };
        let align = if let Sharing::Interleaved { element } = slot.sharing {
            machine.register_bytes.min(element * width)
        } else {
            1
        };
        form.add_slot(slot.name.clone(), slot.size * u64::from(copies), slot.align.max(align), slot.span);
    }
    // Each block may become several. Edges go to the first, and come from the last.
    let mut first = SecondaryMap::<Block, Option<Block>>::new();
    func.layout.iter().for_each(|&block| first[block] = Some(form.add_block(func[block].name.clone())));
    let first = |block| first[block].expect("the block is in the layout");

    let build = Builder::new(&mut form, first(func.entry()));
    let (homes, widened) = (cfg::defining_blocks(func), SecondaryMap::new());
    let mut widener = Widener {
        module,
        machine,
        forms,
        func,
        shapes,
        homes,
        width,
        launch,
        build,
        block: func.entry(),
        accesses,
        scratch: None,
        reads_ahead: false,
        widened,
    };
    let mut last = SecondaryMap::<Block, Option<Block>>::new();
    for &block in &func.layout {
        widener.build.block = first(block);
        widener.widen_block(block, first);
        last[block] = Some(widener.build.block);
    }
    for &phi in func.layout.iter().flat_map(|&block| func.phis(block)) {
        for (from, value) in func.incoming(phi) {
            widener.build.block = last[from].expect("a predecessor is in the layout");
            let (phi, value) = (widener.get(phi), widener.shaped_like(phi, value));
            widener.build.func.add_incoming(phi, widener.build.block, value);
        }
    }
    form
}

impl Widener<'_> {
    fn widen_block(&mut self, block: Block, first: impl Fn(Block) -> Block) {
        self.block = block;
        for &value in &self.func[block].insts {
            self.build.span = self.func[value].span;
            if let Some(result) = self.widen_inst(value) {
                self.define(value, result);
            }
        }
        self.build.span = self.func[block].span;
        let mut terminator = self.func[block].terminator.clone();
        terminator.successors_mut().iter_mut().for_each(|target| *target = first(*target));
        match &mut terminator {
            Terminator::Return(values) => values.iter_mut().for_each(|value| *value = self.vector(*value)),
            Terminator::Branch { condition, .. } => *condition = self.get(*condition),
            Terminator::Jump(_) | Terminator::Unreachable => {}
        }
        self.build.terminate(terminator);
    }

    fn widen_inst(&mut self, value: Value) -> Option<Value> {
        let inst = &self.func[value];
        let is_varying = self.shapes[value].is_varying();
        match inst.op {
            Op::Phi(_) => Some(self.build.phi(if is_varying { inst.ty.with_lanes(self.width) } else { inst.ty }, [])),
            Op::Load { volatile: false } => self.load(value),
            Op::Store { volatile: false } => {
                self.store(value);
                None
            }
            Op::Load { .. } | Op::Store { .. } | Op::Copy | Op::Fill | Op::Call(_) | Op::Result(_) => self.call(value),
            Op::Fresh(slot) => {
                self.build.fresh(slot);
                None
            }
            Op::Lane(op) => Some(self.lane_operation(value, op)),
            _ if !is_varying => Some(self.base_of(value)),
            Op::Offset { scale, .. } => Some(self.addresses(inst.args[0], inst.args[1], scale)),
            Op::Select => {
                let condition = self.scalar_if_uniform(inst.args[0]);
                let (then, otherwise) = (self.vector(inst.args[1]), self.vector(inst.args[2]));
                Some(self.build.select(condition, then, otherwise))
            }
            Op::Binary(op) if op.is_division() => Some(self.division(op, inst.args[0], inst.args[1])),
            _ => {
                let args: Vec<_> = inst.args.iter().map(|&arg| self.vector(arg)).collect();
                Some(self.build.push(inst.op.clone(), args, inst.ty.with_lanes(self.width)))
            }
        }
    }

    /// Inactive lanes divide by 1.
    fn division(&mut self, op: BinaryOp, dividend: Value, divisor: Value) -> Value {
        let is_safe = !self.func.may_trap_as_divisor(divisor);
        let (dividend, mut divisor) = (self.vector(dividend), self.vector(divisor));
        if !is_safe {
            let (mask, one) = (self.mask(), self.build.func.int(self.build.func.ty(divisor), 1));
            divisor = self.build.select(mask, divisor, one);
        }
        self.build.binary(op, dividend, divisor)
    }

    /// Records what a value became. Something known to be uniform may still be wanted as a vector.
    pub fn define(&mut self, value: Value, mut result: Value) {
        let ty = self.build.ty(result);
        if self.shapes[value].is_varying() && ty != Type::VOID && !ty.is_vector() {
            result = self.build.splat(result, self.width);
        }
        if self.build[result].name.is_none() && !self.build[result].op.is_leaf() {
            self.build[result].name = self.func[value].name.clone();
        }
        self.widened[value] = Some(result);
    }

    /// The vector of a varying value, or the base of any other.
    pub fn get(&mut self, value: Value) -> Value {
        let Inst { op, ty, name, .. } = &self.func[value];
        match op {
            Op::Param(index) => {
                let param = self.build.param(*index as usize + 1);
                self.build[param].name = name.clone();
                param
            }
            _ if op.is_leaf() => self.build.leaf(op.clone(), *ty),
            _ => self.widened[value].expect("a value is widened before its uses"),
        }
    }

    /// The value of every lane.
    pub fn vector(&mut self, value: Value) -> Value {
        let widened = self.get(value);
        let ty = self.build.ty(widened);
        match self.shapes[value].stride {
            _ if ty.is_vector() => widened,
            Some(0) | None => self.build.splat(widened, self.width),
            Some(stride) if ty == Type::PTR => {
                let fits = i32::try_from(stride.saturating_mul(self.width.into())).is_ok();
                let steps = self.build.steps(if fits { Scalar::I32 } else { Scalar::I64 }.lanes(self.width), stride);
                self.build.offset(widened, steps, 1)
            }
            Some(stride) => {
                let (bases, steps) =
                    (self.build.splat(widened, self.width), self.build.steps(ty.with_lanes(self.width), stride));
                self.build.binary(BinaryOp::Add, bases, steps)
            }
        }
    }

    pub fn scalar_if_uniform(&mut self, value: Value) -> Value {
        if self.shapes[value].is_uniform() { self.get(value) } else { self.vector(value) }
    }

    /// `value` in the form that `like` has.
    fn shaped_like(&mut self, like: Value, value: Value) -> Value {
        if self.shapes[like].is_varying() { self.vector(value) } else { self.get(value) }
    }

    pub fn launch_mask(&mut self) -> Value {
        if self.launch == LaunchMask::Full {
            self.build.constant(Scalar::Bool.lanes(self.width), 1)
        } else {
            self.build.param(0)
        }
    }

    /// The lanes that are active in the current block.
    pub fn mask(&mut self) -> Value {
        match self.func[self.block].predicate {
            Some(predicate) => self.vector(predicate),
            None => self.launch_mask(),
        }
    }

    pub fn is_all_lanes(&self, mask: Value) -> bool {
        self.build.as_const(mask) == Some(1)
    }
}
