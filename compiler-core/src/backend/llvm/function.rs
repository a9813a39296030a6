//! One function's blocks, and the means to write instructions into them.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use super::mask_forms::{Masks, chain_cuts};
use super::signatures;
use super::syntax::{Operand, list, local_name, symbol, type_name};
use super::unit::Unit;
use crate::backend::expand::constant_lanes;
use crate::backend::layout::stack_alignment;
use crate::cfg::Cfg;
use crate::ir::{Block, FuncId, Function, Inlining, Op, Scalar, SlotId, Terminator, Type, Value, Weights};
use crate::machine::Isa;

pub struct Writer<'u, 'm> {
    pub unit: &'u mut Unit<'m>,
    pub func: &'m Function,
    pub isa: Isa,
    pub block: Block,
    pub masks: Option<Masks>,
    pub cuts: EntitySet<Value>,
    pub values: SecondaryMap<Value, Option<Operand>>,
    /// Whether code may run that no lane asked for, and so read memory that nothing wrote.
    pub is_vectorized: bool,
    slots: BTreeSet<SlotId>,
    bodies: SecondaryMap<Block, String>,
    /// What the temporaries of the current instruction are named after.
    stem: String,
    temporaries: usize,
}

pub fn write(unit: &mut Unit, id: FuncId, isa: Isa) -> String {
    let func = &unit.module.functions[id];
    let cfg = Cfg::new(func);
    let inlining = match func.inlining {
        Inlining::Always => " alwaysinline",
        Inlining::Never | Inlining::Opaque => " noinline",
        Inlining::Auto | Inlining::Library => "",
    };
    let mut text = format!("define {}{inlining} #{} {{\n", signatures::heading(unit, id, isa), isa as u8);
    let mut writer = Writer {
        masks: Masks::new(func, &cfg, unit.module.target),
        cuts: chain_cuts(func, &cfg),
        unit,
        func,
        isa,
        block: func.entry(),
        values: SecondaryMap::new(),
        is_vectorized: func.insts().any(|(_, inst)| func.ty(inst).is_vector()),
        slots: BTreeSet::new(),
        bodies: SecondaryMap::new(),
        stem: "t".to_owned(),
        temporaries: 0,
    };
    writer.parameters();
    cfg.blocks.iter().for_each(|&block| writer.body(block));
    let phis: Vec<_> = cfg.blocks.iter().map(|&block| writer.phis(block, &cfg)).collect();
    for (&block, phis) in cfg.blocks.iter().zip(phis) {
        let opening = if block == func.entry() { writer.allocas() } else { phis };
        text += &format!("{}:\n{opening}{}", writer.label(block), writer.bodies[block]);
    }
    text + "}\n"
}

impl Writer<'_, '_> {
    fn label(&self, block: Block) -> String {
        format!("{}.b{}", local_name(&self.func[block].name), block.index())
    }

    fn parameters(&mut self) {
        for (value, inst) in self.func.values.iter() {
            if let Op::Param(index) = inst.op
                && self.func.signature.params.get(index as usize).is_some_and(|param| param.ty == inst.ty)
            {
                self.define(value, Operand { ty: inst.ty, text: format!("%arg{index}") });
            }
        }
    }

    fn allocas(&self) -> String {
        let alloca = |&id: &SlotId| {
            let slot = &self.func[id];
            format!("  %{id} = alloca [{} x i8], align {}\n", slot.size, stack_alignment(slot))
        };
        self.slots.iter().map(alloca).collect()
    }

    fn body(&mut self, block: Block) {
        let func = self.func;
        self.block = block;
        for &inst in &func[block].insts {
            self.stem = func[inst].name.as_deref().map_or("t".to_owned(), local_name);
            let result = match func[inst].op {
                Op::Phi(_) => Some(self.phi(inst)),
                _ => self.mask_operation(inst).or_else(|| self.operation(inst)),
            };
            if let Some(result) = result {
                self.define(inst, result);
            }
        }
        self.stem = "t".to_owned();
        match &func[block].terminator {
            Terminator::Jump(target) => self.line(&format!("br label %{}", self.label(*target))),
            Terminator::Branch { condition, targets, weights } => {
                let condition = self.get(*condition);
                let [then, otherwise] = targets.map(|target| self.label(target));
                let profile = |Weights([then, otherwise])| {
                    format!(r#", !prof !{{!"branch_weights", i32 {then}, i32 {otherwise}}}"#)
                };
                let weights = weights.map(profile).unwrap_or_default();
                self.line(&format!("br {condition}, label %{then}, label %{otherwise}{weights}"));
            }
            Terminator::Return(values) => self.ret(values),
            Terminator::Unreachable => {
                self.intrinsic("trap", Type::VOID, &[]);
                self.line("unreachable");
            }
        }
    }

    fn phi(&self, phi: Value) -> Operand {
        let stem = self.func[phi].name.as_deref().map_or("t".to_owned(), local_name);
        Operand { ty: self.carried_type(phi), text: format!("%{stem}.{phi}") }
    }

    /// Written last, when every operand has a name.
    fn phis(&mut self, block: Block, cfg: &Cfg) -> String {
        let func = self.func;
        let mut text = String::new();
        for &phi in func.phis(block) {
            let Operand { ty, text: name } = self.phi(phi);
            let incoming = func.incoming(phi).filter(|&(from, _)| cfg.is_reachable(from));
            let incoming = list(incoming.map(|(from, value)| {
                let value = self.carried(value, ty);
                format!("[ {}, %{} ]", value.text, self.label(from))
            }));
            text += &format!("  {name} = phi {} {incoming}\n", type_name(ty));
        }
        text
    }

    /// The value, in the type that the IR gives it.
    pub fn get(&mut self, value: Value) -> Operand {
        let ty = self.func.ty(value);
        if let Some(lanes) = constant_lanes(self.func, value) {
            return Operand::constant(ty.scalar, &lanes);
        }
        let text = match self.func[value].op {
            Op::Global(id) => symbol(&self.unit.module.globals[id].name),
            Op::Function(id) => symbol(&self.unit.module.functions[id].name),
            Op::Slot(id) => {
                self.slots.insert(id);
                format!("%{id}")
            }
            _ => return self.computed(value),
        };
        Operand { ty, text }
    }

    pub fn line(&mut self, text: &str) {
        self.bodies[self.block].extend(["  ", text, "\n"]);
    }

    pub fn assign(&mut self, ty: Type, expression: &str) -> Operand {
        self.temporaries += 1;
        let text = format!("%{}.{}", self.stem, self.temporaries);
        self.line(&format!("{text} = {expression}"));
        Operand { ty, text }
    }

    pub fn infix(&mut self, opcode: &str, a: &Operand, b: &Operand) -> Operand {
        self.assign(a.ty, &format!("{opcode} {a}, {}", b.text))
    }

    pub fn test(&mut self, predicate: &str, a: &Operand, b: &Operand) -> Operand {
        self.assign(a.ty.with_scalar(Scalar::Bool), &format!("{predicate} {a}, {}", b.text))
    }

    pub fn convert(&mut self, opcode: &str, a: &Operand, to: Type) -> Operand {
        if a.ty == to { a.clone() } else { self.assign(to, &format!("{opcode} {a} to {}", type_name(to))) }
    }

    pub fn shuffle(&mut self, a: &Operand, b: &Operand, lanes: impl IntoIterator<Item = u32>) -> Operand {
        let lanes: Vec<_> = lanes.into_iter().map(u64::from).collect();
        let lanes = Operand::constant(Scalar::I32, &lanes);
        self.assign(a.ty.with_lanes(lanes.ty.lanes), &format!("shufflevector {a}, {b}, {lanes}"))
    }

    pub fn halves(&mut self, vector: &Operand) -> [Operand; 2] {
        let half = vector.ty.lanes / 2;
        [0, half].map(|first| match half {
            1 => self.assign(vector.ty.element(), &format!("extractelement {vector}, i32 {first}")),
            _ => self.shuffle(vector, &Operand::poison(vector.ty), first..first + half),
        })
    }

    /// Calls `llvm.{name}`, and gives its result unless that is void.
    pub fn intrinsic(&mut self, name: &str, result: Type, args: &[Operand]) -> Option<Operand> {
        let callee = format!("{} @llvm.{name}", type_name(result));
        self.unit.intrinsics.insert(format!("declare {callee}({})", list(args.iter().map(|arg| type_name(arg.ty)))));
        let call = format!("call {callee}({})", list(args));
        if result == Type::VOID {
            self.line(&call);
            return None;
        }
        Some(self.assign(result, &call))
    }
}
