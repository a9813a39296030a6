//! Legalization for machines with 128-bit vectors, shared by Cranelift and WebAssembly.
//!
//! A vector becomes a list of registers, its *parts*. One that is shorter than a register lies in the low lanes, and
//! the rest hold garbage. A mask is a vector of all ones and all zeros, of the width that [`MaskWidths`] chose.
//!
//! Needs: structs and variadic definitions are lowered. Gives: [`Code`], with the same blocks.

mod arithmetic;
mod casts;
mod code;
mod lanes;
mod memory;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

pub use self::code::{Code, Edge, Exit, Inst, Reg, Regs, Step};
use super::abi::variadic::STACK_ARGUMENTS;
use super::expand::memory::Emulator;
use super::expand::{bits, constant_lanes, division, selects, single_lane};
use super::masks::{MaskWidths, default_width, int_like, is_mask};
use super::rewrite::rewrite;
use crate::cfg::Cfg;
use crate::ir::{
    Block, Function, Module, Op, Param, Passing, Scalar, Signature, SlotId, Symbol, Terminator, Type, Value, Weights,
    truncate,
};
use crate::source::Span;
use crate::target::Target;

const REGISTER_BYTES: u32 = 16;

pub fn legalize(module: &Module, func: &Function) -> Code {
    let mut func = func.clone();
    rewrite(&mut func, single_lane::as_scalar);
    let mut emulator = Emulator::new(module.target);
    rewrite(&mut func, |builder, inst| {
        let rules =
            [division::by_constant, division::by_variable, bits::shift_by_lane, bits::count_zeros, selects::as_logic];
        emulator.expand(builder, inst).or_else(|| rules.iter().find_map(|rule| rule(builder, inst)))
    });

    let cfg = Cfg::new(&func);
    let mut legalizer = Legalizer {
        module,
        func: &func,
        target: module.target,
        widths: MaskWidths::choose(&func, &cfg, module.target),
        code: Code {
            signature: legal_signature(&func.signature, module.target),
            cfg,
            blocks: SecondaryMap::new(),
            regs: PrimaryMap::new(),
            slots: func.slots.clone(),
        },
        parts: SecondaryMap::new(),
        as_compared: SecondaryMap::new(),
        known: FxHashMap::default(),
        scratch: None,
        block: func.entry(),
        span: Span::NONE,
    };
    legalizer.function();
    legalizer.code.remove_unused();
    legalizer.code
}

/// The signature, with a parameter or result for each part.
pub fn legal_signature(signature: &Signature, target: Target) -> Signature {
    let split = |params: &[Param]| {
        let parts = params.iter().flat_map(|param| {
            let ty = passed_type(param.ty, target);
            let passing = if param.ty == Type::BOOL { Passing::ZeroExtended } else { param.passing.clone() };
            std::iter::repeat_n(Param { ty: part_type(ty), passing }, part_count(ty))
        });
        parts.collect()
    };
    Signature { params: split(&signature.params), returns: split(&signature.returns), ..*signature }
}

/// The type in which a value passes between functions.
fn passed_type(ty: Type, target: Target) -> Type {
    ty.with_scalar(match ty.scalar {
        Scalar::Bool if ty.is_vector() => default_width(ty.lanes),
        Scalar::Bool | Scalar::Ptr => int_like(ty.scalar, target),
        other => other,
    })
}

fn bytes(lane: Scalar) -> u32 {
    lane.constant_bits() / 8
}

/// A register full of such lanes.
pub fn register_of(lane: Scalar) -> Type {
    lane.lanes(REGISTER_BYTES / bytes(lane))
}

fn part_type(ty: Type) -> Type {
    if ty.is_vector() { register_of(ty.scalar) } else { ty }
}

fn part_count(ty: Type) -> usize {
    (ty.lanes * bytes(ty.scalar)).div_ceil(REGISTER_BYTES) as usize
}

/// A scalar or a vector of any length, in registers. Its type has no truth values and no pointers.
#[derive(Clone)]
struct Parts {
    ty: Type,
    regs: Regs,
}

struct Legalizer<'a> {
    module: &'a Module,
    func: &'a Function,
    target: Target,
    widths: MaskWidths,
    code: Code,
    parts: SecondaryMap<Value, Option<Parts>>,
    /// The result of a comparison at the width of its operands, which may not be that of its web.
    as_compared: SecondaryMap<Value, Option<Parts>>,
    /// The pure instructions of the current block.
    known: FxHashMap<(Step, Regs, Type), Reg>,
    scratch: Option<SlotId>,
    block: Block,
    span: Span,
}

impl Legalizer<'_> {
    fn function(&mut self) {
        let func = self.func;
        let blocks = self.code.cfg.blocks.clone();
        for &block in &blocks {
            for &phi in func.phis(block) {
                let ty = self.type_of(phi);
                let new_phi = |_| {
                    self.code.regs.push(Inst {
                        step: Step::Phi,
                        args: Regs::new(),
                        ty: part_type(ty),
                        span: Span::NONE,
                    })
                };
                let regs: Regs = (0..part_count(ty)).map(new_phi).collect();
                self.code.blocks[block].phis.extend(regs.iter().copied());
                self.parts[phi] = Some(Parts { ty, regs });
            }
        }
        self.parameters();

        let mut incoming = FxHashMap::default();
        for (_, phi) in func.insts() {
            incoming.extend(func.incoming(phi).map(|(from, value)| ((phi, from), value)));
        }
        let mut edges_to = SecondaryMap::<Block, usize>::new();
        for block in blocks {
            self.block = block;
            self.known = FxHashMap::default();
            for &inst in &func[block].insts[func.phis(block).len()..] {
                self.span = func[inst].span;
                self.parts[inst] = self.instruction(inst);
            }
            self.span = func[block].span;
            let mut edge = |this: &mut Self, to: Block| {
                func.phis(to).iter().for_each(|&phi| this.add_incoming(phi, incoming[&(phi, block)]));
                edges_to[to] += 1;
                Edge { to, index: edges_to[to] - 1 }
            };
            self.code.blocks[block].exit = match &func[block].terminator {
                Terminator::Jump(to) => Exit::Jump(edge(self, *to)),
                Terminator::Branch { condition, targets, weights } => {
                    let edges = targets.map(|to| edge(self, to));
                    Exit::Branch {
                        condition: self.scalar(*condition),
                        edges,
                        likely: weights.and_then(Weights::likely),
                    }
                }
                Terminator::Return(results) => Exit::Return(self.pass(results)),
                Terminator::Unreachable => Exit::Trap,
            };
            self.code.blocks[block].exit_span = Some(self.span);
        }
    }

    fn parameters(&mut self) {
        let func = self.func;
        let received = self.receive(&func.signature.params, Step::Param);
        for (value, inst) in func.values.iter() {
            if let Op::Param(index) = inst.op
                && func.signature.params.get(index as usize).is_some_and(|param| param.ty == inst.ty)
            {
                self.parts[value] = Some(self.settle(value, received[index as usize].clone()));
            }
        }
    }

    fn receive(&mut self, params: &[Param], step: fn(u32) -> Step) -> Vec<Parts> {
        let mut next = 0..;
        let receive = |param: &Param| {
            let ty = passed_type(param.ty, self.target);
            let regs = next.by_ref().take(part_count(ty)).map(|index| self.emit(step(index), [], part_type(ty)));
            Parts { ty, regs: regs.collect() }
        };
        params.iter().map(receive).collect()
    }

    fn pass(&mut self, values: &[Value]) -> Regs {
        let pass = |&value: &Value| self.get_as(value, passed_type(self.func.ty(value), self.target).scalar).regs;
        values.iter().flat_map(pass).collect()
    }

    fn add_incoming(&mut self, phi: Value, value: Value) {
        let phi = self.get(phi);
        for (phi, value) in phi.regs.into_iter().zip(self.get_as(value, phi.ty.scalar).regs) {
            self.code.regs[phi].args.push(value);
        }
    }

    fn instruction(&mut self, value: Value) -> Option<Parts> {
        let inst = &self.func[value];
        let ty = self.type_of(value);
        Some(match (&inst.op, &inst.args[..]) {
            (Op::Call(signature), _) => return self.call(value, signature),
            (Op::Result(index), &[call]) => self.result(value, call, *index as usize),
            (Op::Unary(op), &[a]) => self.unary(*op, a, ty),
            (Op::Binary(op), &[a, b]) => self.binary(*op, a, b, ty),
            (Op::Fma, &[a, b, c]) => {
                let operands = [a, b, c].map(|arg| self.get(arg));
                self.zip(ty, operands, |this, regs| this.emit(Step::Fma, regs, part_type(ty)))
            }
            (Op::Compare(comparison), &[a, b]) => {
                let compared = self.compare(*comparison, a, b);
                self.as_compared[value] = Some(compared.clone());
                self.settle(value, compared)
            }
            (Op::Cast(cast), &[a]) => self.cast(*cast, a, ty),
            (Op::Select, &[condition, then, otherwise]) => self.select(condition, then, otherwise, ty),
            (Op::Offset { scale, .. }, &[base, index]) => self.offset(base, index, *scale, ty),
            (Op::Splat, &[scalar]) => {
                let lane = self.as_lane(scalar, ty.scalar);
                self.splat(lane, ty)
            }
            (Op::Extract, &[vector, lane]) => self.extract(vector, lane),
            (Op::Insert, &[vector, scalar, lane]) => self.insert(vector, scalar, lane, ty),
            (Op::Shuffle(lanes), &[a, b]) => self.shuffle(a, b, lanes, ty),
            (Op::Permute, &[vector, lanes]) => self.permute(vector, lanes, ty),
            (Op::Reduce(op), &[vector]) => self.reduce(*op, vector),
            (Op::MaskBits, &[mask]) => {
                let mask = self.get(mask);
                let bits = self.mask_bits(mask);
                self.single(bits)
            }
            _ => return self.access(value),
        })
    }

    /// A call with several results holds all their parts, one after the other.
    fn call(&mut self, call: Value, signature: &Signature) -> Option<Parts> {
        let callee = self.func.callee(call);
        if callee.is_some_and(|id| self.module.functions[id].name == STACK_ARGUMENTS) {
            let address = self.emit(Step::StackArguments, [], self.type_of(call));
            return Some(self.single(address));
        }
        let (address, args) = self.func[call].args.split_first()?;
        let mut args = self.pass(args);
        if callee.is_none() {
            args.push(self.scalar(*address));
        }
        self.emit(
            Step::Call { callee, signature: Arc::new(legal_signature(signature, self.target)) },
            args,
            Type::VOID,
        );
        match &self.receive(&signature.returns, Step::Result)[..] {
            [only] => Some(self.settle(call, only.clone())),
            several => {
                Some(Parts { ty: Type::VOID, regs: several.iter().flat_map(|result| result.regs.clone()).collect() })
            }
        }
    }

    fn result(&mut self, result: Value, call: Value, index: usize) -> Parts {
        let Op::Call(signature) = &self.func[call].op else { unreachable!("a result reads a call") };
        let passed = |param: &Param| passed_type(param.ty, self.target);
        let first = signature.returns[..index].iter().map(passed).map(part_count).sum();
        let ty = passed(&signature.returns[index]);
        let regs = self.get(call).regs[first..][..part_count(ty)].into();
        self.settle(result, Parts { ty, regs })
    }

    /// The type of a value's parts, taken together.
    fn type_of(&self, value: Value) -> Type {
        let ty = self.func.ty(value);
        if is_mask(ty) { ty.with_scalar(self.widths.of(self.func, value)) } else { passed_type(ty, self.target) }
    }

    /// Brings a mask to the width that was chosen for it.
    fn settle(&mut self, value: Value, parts: Parts) -> Parts {
        self.resize_mask(parts, self.type_of(value).scalar)
    }

    fn get(&mut self, value: Value) -> Parts {
        self.get_as(value, self.type_of(value).scalar)
    }

    /// Only a mask can be had with another lane type than its own.
    fn get_as(&mut self, value: Value, lane: Scalar) -> Parts {
        let ty = self.func.ty(value).with_scalar(lane);
        let step = match self.func[value].op {
            Op::Undef => Step::Undefined,
            Op::Global(id) => Step::Address(Symbol::Global(id)),
            Op::Function(id) => Step::Address(Symbol::Function(id)),
            Op::Slot(id) => Step::Slot(id),
            Op::Const(_) | Op::ConstVector(_) => {
                let mut lanes = constant_lanes(self.func, value).unwrap_or_default();
                if is_mask(self.func.ty(value)) {
                    lanes.iter_mut().for_each(|bit| *bit = bit.wrapping_neg());
                }
                return self.constant_parts(ty, &lanes);
            }
            _ => {
                let compared = self.as_compared[value].clone().filter(|parts| parts.ty == ty);
                let parts = compared.or_else(|| self.parts[value].clone()).expect("a value is defined before its uses");
                return self.resize_mask(parts, lane);
            }
        };
        let reg = self.emit(step, [], part_type(ty));
        Parts { ty, regs: std::iter::repeat_n(reg, part_count(ty)).collect() }
    }

    fn scalar(&mut self, value: Value) -> Reg {
        self.get(value).regs[0]
    }

    fn single(&self, scalar: Reg) -> Parts {
        Parts { ty: self.code.regs[scalar].ty, regs: [scalar].into_iter().collect() }
    }

    /// A short vector is repeated to fill its register.
    fn constant_parts(&mut self, ty: Type, lanes: &[u64]) -> Parts {
        let (part, bits) = (part_type(ty), ty.scalar.constant_bits());
        let regs = lanes.chunks(part.lanes as usize).map(|lanes| {
            let lanes = (0..part.lanes).zip(lanes.iter().cycle());
            let packed = lanes.map(|(at, &lane)| u128::from(truncate(lane, bits)) << (at * bits)).sum();
            self.emit(Step::Const(packed), [], part)
        });
        Parts { ty, regs: regs.collect() }
    }

    /// A register with this value in each lane.
    fn constant(&mut self, ty: Type, value: i64) -> Reg {
        self.constant_parts(ty, &[value as u64]).regs[0]
    }

    /// Applies `operation` to the first part of each operand, then to the second, and so on.
    fn zip<const N: usize>(
        &mut self,
        ty: Type,
        operands: [Parts; N],
        mut operation: impl FnMut(&mut Self, [Reg; N]) -> Reg,
    ) -> Parts {
        let regs = (0..part_count(ty)).map(|part| operation(self, operands.each_ref().map(|parts| parts.regs[part])));
        Parts { ty, regs: regs.collect() }
    }

    fn emit(&mut self, step: Step, args: impl IntoIterator<Item = Reg>, ty: Type) -> Reg {
        let is_pure = step.is_pure();
        let key = (step, args.into_iter().collect::<Regs>(), ty);
        if is_pure && let Some(&known) = self.known.get(&key) {
            return known;
        }
        let reg = self.code.regs.push(Inst { step: key.0.clone(), args: key.1.clone(), ty, span: self.span });
        self.code.blocks[self.block].insts.push(reg);
        if is_pure {
            self.known.insert(key, reg);
        }
        reg
    }
}
