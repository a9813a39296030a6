//! Decides which results stay on the operand stack, and gives the others locals.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use wasm_encoder::ValType;

use super::value_type;
use crate::backend::legalize::{Code, Reg, Step};

/// Bounds the recursion that writes an expression.
const MAX_EXPRESSION_DEPTH: u32 = 12;

pub struct Locals {
    /// The locals after the parameters.
    pub types: Vec<ValType>,
    params: u32,
    /// Results that are computed where they are used.
    inline: EntitySet<Reg>,
    /// Results that live beyond their own block. The locals of all others can be used again.
    escaping: EntitySet<Reg>,
    uses_left: SecondaryMap<Reg, u32>,
    assigned: SecondaryMap<Reg, Option<u32>>,
    free: FxHashMap<ValType, Vec<u32>>,
}

impl Locals {
    pub fn new(code: &Code) -> Self {
        let mut uses = SecondaryMap::<Reg, u32>::new();
        let mut home = SecondaryMap::new();
        let mut escaping = EntitySet::new();
        for &block in &code.cfg.blocks {
            let data = &code.blocks[block];
            escaping.extend(data.phis.iter().copied());
            data.insts.iter().for_each(|&reg| home[reg] = Some(block));
            let moved = data.exit.edges().iter().flat_map(|&edge| code.moves(edge)).map(|(_, value)| value);
            let operands = data.insts.iter().flat_map(|&reg| &code.regs[reg].args).chain(data.exit.operands());
            for operand in operands.copied().chain(moved) {
                uses[operand] += 1;
                escaping.extend((home[operand] != Some(block)).then_some(operand));
            }
        }

        let mut inline = EntitySet::new();
        let mut depth = SecondaryMap::<Reg, u32>::new();
        for reg in code.insts() {
            let inst = &code.regs[reg];
            let own_depth = 1 + inst.args.iter().map(|&arg| depth[arg]).max().unwrap_or(0);
            let is_leaf = matches!(inst.step, Step::Const(_) | Step::Undefined | Step::Address(_) | Step::Slot(_));
            let can_move = inst.step.is_pure() && uses[reg] == 1 && !escaping.contains(reg);
            if is_leaf || matches!(inst.step, Step::Param(_)) || (can_move && own_depth <= MAX_EXPRESSION_DEPTH) {
                inline.insert(reg);
                depth[reg] = own_depth;
            }
        }
        Self {
            types: Vec::new(),
            params: code.signature.params.len() as u32,
            inline,
            escaping,
            uses_left: uses,
            assigned: SecondaryMap::new(),
            free: FxHashMap::default(),
        }
    }

    pub fn is_inline(&self, reg: Reg) -> bool {
        self.inline.contains(reg)
    }

    pub fn add(&mut self, ty: ValType) -> u32 {
        self.types.push(ty);
        self.params + self.types.len() as u32 - 1
    }

    pub fn of(&mut self, code: &Code, reg: Reg) -> u32 {
        let ty = value_type(code.regs[reg].ty);
        let reused = |this: &mut Self| this.free.get_mut(&ty).filter(|_| !this.escaping.contains(reg))?.pop();
        let local = self.assigned[reg].or_else(|| reused(self)).unwrap_or_else(|| self.add(ty));
        self.assigned[reg] = Some(local);
        local
    }

    /// As [`Locals::of`], for one of the result's uses.
    pub fn read(&mut self, code: &Code, reg: Reg) -> u32 {
        let local = self.of(code, reg);
        self.uses_left[reg] -= 1;
        if self.uses_left[reg] == 0 && !self.escaping.contains(reg) {
            self.free.entry(value_type(code.regs[reg].ty)).or_default().push(local);
        }
        local
    }
}
