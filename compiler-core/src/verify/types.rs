//! The typing rule of each operation.

use super::check::{Check, ensure};
use super::items;
use crate::ir::{
    BinaryOp, Cast, Comparison, FactKind, Function, Inst, LaneOp, Module, Op, Scalar, Signature, Symbol, Type, UnaryOp,
    Value, truncate,
};
use crate::target::Target;

pub fn operands(func: &Function, values: &[Value], expected: impl IntoIterator<Item = Type>) -> Check {
    let mut count = 0;
    for ty in expected {
        count += 1;
        if let Some(&value) = values.get(count - 1) {
            ensure!(func.ty(value) == ty, "operand {count} must be {ty}, not {}", func.ty(value));
        }
    }
    ensure!(values.len() == count, "the number of operands must be {count}, not {}", values.len());
    Ok(())
}

pub fn leaf(module: &Module, func: &Function, Inst { op, ty, .. }: &Inst) -> Check {
    let fits = |&bits: &u64| bits == truncate(bits, ty.scalar.constant_bits());
    let valid = match op {
        Op::Const(bits) => fits(bits),
        Op::ConstVector(lanes) => lanes.len() == ty.lanes as usize && lanes.iter().all(fits),
        Op::Param(at) => func.signature.params.get(*at as usize).is_some_and(|param| param.ty == *ty),
        Op::Slot(slot) => func.slots.is_valid(*slot) && *ty == Type::PTR,
        Op::Global(id) => items::symbol(module, Symbol::Global(*id)).map(|()| *ty == Type::PTR)?,
        Op::Function(id) => items::symbol(module, Symbol::Function(*id)).map(|()| *ty == Type::PTR)?,
        _ => true,
    };
    ensure!(valid && ty.scalar != Scalar::Void && ty.lanes.is_power_of_two(), "is not a valid {ty}");
    Ok(())
}

fn flags(func: &Function, Inst { op, args, ty, flags, .. }: &Inst) -> Check {
    let may_wrap = matches!(op, Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl));
    let never_wraps = flags.no_signed_wrap || flags.no_unsigned_wrap;
    ensure!(may_wrap || !never_wraps, "only `add`, `sub`, `mul` and `shl` can be `nsw` or `nuw`");
    ensure!(*op == Op::Cast(Cast::ZeroExtend) || !flags.lanes_in_range, "only `zext` can be `inrange`");
    let has_floats = ty.scalar.is_float() || args.iter().any(|&arg| func.ty(arg).scalar.is_float());
    ensure!(has_floats || !flags.has_fast_math(), "only an operation on floats can be `reassoc`, `nnan` or `nsz`");
    ensure!(op.reads_memory() || !flags.reads_ahead, "only a load can be `ahead`");
    let is_access = op.reads_memory() || op.writes_memory();
    ensure!(is_access || flags.alias_class.is_none(), "only a load or a store can have a `class`");
    Ok(())
}

pub fn inst(module: &Module, func: &Function, inst: &Inst) -> Check {
    ensure!(inst.ty.lanes.is_power_of_two(), "the number of lanes must be a power of two");
    flags(func, inst)?;
    let has_result = !inst.op.has_effect() || matches!(inst.op, Op::Load { .. });
    ensure!(!has_result || inst.ty.scalar != Scalar::Void, "its result cannot be void");
    let reads_void = inst.args.iter().any(|&arg| func.ty(arg).scalar == Scalar::Void);
    ensure!(!reads_void || matches!(inst.op, Op::Result(_)), "an operand has no value");
    Rule { module, func, inst }.check()
}

struct Rule<'m> {
    module: &'m Module,
    func: &'m Function,
    inst: &'m Inst,
}

impl Rule<'_> {
    fn check(&self) -> Check {
        let ty = self.inst.ty;
        let (first, second) = (self.operand(0), self.operand(1));
        let size = Scalar::pointer_sized(self.module.target).into();
        match &self.inst.op {
            Op::Phi(blocks) => operands(self.func, &self.inst.args, blocks.iter().map(|_| ty)),
            Op::Unary(op) => self.is([ty], ty).and(defined_on(unary_takes(*op, ty.scalar), ty)),
            Op::Binary(op) => self.is([ty, ty], ty).and(defined_on(binary_takes(*op, ty.scalar), ty)),
            Op::Fma => self.is([ty, ty, ty], ty).and(defined_on(ty.scalar.is_float(), ty)),
            Op::Compare(comparison) => {
                self.is([first, first], first.with_scalar(Scalar::Bool))?;
                defined_on(comparison_takes(*comparison, first.scalar), first)
            }
            Op::Cast(cast) => {
                self.is([first.with_lanes(ty.lanes)], ty)?;
                let valid = cast_takes(*cast, first.scalar, ty.scalar, self.module.target);
                ensure!(valid, "it cannot turn {first} into {ty}");
                Ok(())
            }
            Op::Select => self.is([scalar_or(Scalar::Bool, first, ty), ty, ty], ty),
            Op::Offset { .. } => {
                let result = Scalar::Ptr.lanes(first.lanes.max(second.lanes));
                self.is([scalar_or(Scalar::Ptr, first, result), scalar_or(second.scalar, second, result)], result)?;
                ensure!(second.scalar.is_int(), "the index must be an integer");
                Ok(())
            }
            Op::Load { .. } => self.is([Type::PTR], ty).and(storable(ty)),
            Op::Store { .. } => self.is([Type::PTR, second], Type::VOID).and(storable(second)),
            Op::MaskedLoad => self.is([Type::PTR, mask_of(ty)], ty).and(storable(ty)),
            Op::MaskedStore => self.is([Type::PTR, second, mask_of(second)], Type::VOID).and(storable(second)),
            Op::Gather => self.is([ty.with_scalar(Scalar::Ptr), mask_of(ty)], ty).and(storable(ty)),
            Op::Scatter => {
                self.is([second.with_scalar(Scalar::Ptr), second, mask_of(second)], Type::VOID).and(storable(second))
            }
            Op::Copy => self.is([Type::PTR, Type::PTR, size], Type::VOID),
            Op::Fill => self.is([Type::PTR, Type::I8, size], Type::VOID),
            Op::VaStart => {
                ensure!(self.func.signature.variadic_from.is_some(), "the function is not variadic");
                self.is([Type::PTR], Type::VOID)
            }
            Op::Fresh(slot) => self.is([], Type::VOID).and(exists(self.func.slots.is_valid(*slot))),
            Op::Call(signature) => items::signature(signature).and_then(|()| self.call(signature)),
            Op::Launch => self.call(&self.signature_of(self.inst).ok_or("only a lane function can be launched")?),
            Op::Result(at) => self.result(*at as usize),
            Op::Splat => self.is([ty.element()], ty),
            Op::Extract => self.is([first, Type::I32], first.element()),
            Op::Insert => self.is([ty, ty.element(), Type::I32], ty),
            Op::Shuffle(lanes) => {
                self.is([first, first], first.with_lanes(lanes.len() as u32))?;
                ensure!(ty.is_vector(), "it must give at least two lanes");
                ensure!(lanes.iter().all(|&lane| lane < 2 * first.lanes), "it names a lane that its operands lack");
                Ok(())
            }
            Op::Permute => self.is([ty, ty.with_scalar(Scalar::I32)], ty),
            Op::Compress => self.is([ty, mask_of(ty)], ty),
            Op::Reduce(op) => {
                self.is([first], first.element())?;
                ensure!(op.is_commutative() || matches!(op, BinaryOp::FMin | BinaryOp::FMax), "this is no reduction");
                defined_on(binary_takes(*op, first.scalar), first)
            }
            Op::MaskBits => self.is([mask_of(first)], Type::I64).and(defined_on(first.lanes <= 64, first)),
            Op::Lane(LaneOp::Any | LaneOp::All) => self.is([Type::BOOL], Type::BOOL),
            Op::Lane(LaneOp::Ballot) => self.is([Type::BOOL], Type::I64),
            Op::Lane(LaneOp::Index | LaneOp::Rank | LaneOp::Count) => self.is([], Type::I32),
            Op::Lane(LaneOp::Read) => self.is([ty.element(), Type::I32], ty.element()),
            Op::Lane(LaneOp::Launched) => self.is([], Type::BOOL),
            Op::Mark(id) => self.mark(&self.module.facts.get(*id).ok_or("its fact does not exist")?.kind),
            Op::LoopMark(id) => self.is([], Type::VOID).and(exists(self.module.loops.is_valid(*id))),
            _ => Err("a leaf cannot stand in a block".to_owned()),
        }
    }

    fn operand(&self, at: usize) -> Type {
        self.inst.args.get(at).map_or(Type::VOID, |&arg| self.func.ty(arg))
    }

    fn is(&self, args: impl IntoIterator<Item = Type>, result: Type) -> Check {
        operands(self.func, &self.inst.args, args)?;
        ensure!(self.inst.ty == result, "the result must be {result}, not {}", self.inst.ty);
        Ok(())
    }

    /// A call need not have its callee's signature: C allows that, as long as it never runs.
    fn call(&self, signature: &Signature) -> Check {
        self.is(std::iter::once(Type::PTR).chain(signature.params.iter().map(|param| param.ty)), signature.call_type())
    }

    fn signature_of(&self, call: &Inst) -> Option<Signature> {
        match (&call.op, &self.func[*call.args.first()?].op) {
            (Op::Call(signature), _) => Some(Signature::clone(signature)),
            (Op::Launch, Op::Function(id)) => {
                let callee = self.module.functions.get(*id).filter(|callee| callee.is_defined())?;
                Some(callee.lanes.as_ref()?.widened(&callee.signature))
            }
            _ => None,
        }
    }

    fn result(&self, at: usize) -> Check {
        let signature = self.inst.args.first().and_then(|&call| self.signature_of(&self.func[call]));
        let returns = signature.ok_or("its operand must be a call or a launch")?.returns;
        ensure!(returns.len() > 1, "the call does not have several results");
        self.is([Type::VOID], returns.get(at).ok_or("the call has no such result")?.ty)
    }

    /// A marker may have lost its operands.
    fn mark(&self, kind: &FactKind) -> Check {
        let most = if matches!(kind, FactKind::Linear { .. } | FactKind::Object { .. }) { 2 } else { 1 };
        ensure!(self.inst.args.len() <= most, "it has too many operands");
        ensure!(self.inst.ty == Type::VOID, "a marker has no result");
        Ok(())
    }
}

/// An operand that may be one scalar for all lanes of `result`, or have as many as it.
fn scalar_or(scalar: Scalar, given: Type, result: Type) -> Type {
    scalar.lanes(if given.is_vector() { result.lanes } else { 1 })
}

fn mask_of(ty: Type) -> Type {
    ty.with_scalar(Scalar::Bool)
}

fn defined_on(defined: bool, ty: Type) -> Check {
    ensure!(defined, "the operation is not defined on {ty}");
    Ok(())
}

fn exists(exists: bool) -> Check {
    ensure!(exists, "it names something that does not exist");
    Ok(())
}

fn storable(ty: Type) -> Check {
    ensure!(ty.scalar != Scalar::Bool, "a bool is never loaded or stored");
    Ok(())
}

fn unary_takes(op: UnaryOp, ty: Scalar) -> bool {
    match op {
        UnaryOp::Not => ty.is_int() || ty == Scalar::Bool,
        UnaryOp::Popcount | UnaryOp::LeadingZeros | UnaryOp::TrailingZeros => ty.is_int(),
        _ => ty.is_float(),
    }
}

fn binary_takes(op: BinaryOp, ty: Scalar) -> bool {
    use BinaryOp::*;
    match op {
        And | Or | Xor => ty.is_int() || ty == Scalar::Bool,
        FAdd | FSub | FMul | FDiv | FMin | FMax => ty.is_float(),
        _ => ty.is_int(),
    }
}

fn comparison_takes(comparison: Comparison, ty: Scalar) -> bool {
    use Comparison::*;
    if matches!(comparison, FEq | FNe | FLt | FLe | FGt | FGe) {
        ty.is_float()
    } else {
        ty.is_int() || ty == Scalar::Ptr
    }
}

fn cast_takes(cast: Cast, from: Scalar, to: Scalar, target: Target) -> bool {
    let (from_bits, to_bits) = (from.bits(target), to.bits(target));
    match cast {
        Cast::SignExtend | Cast::ZeroExtend => {
            (from.is_int() || from == Scalar::Bool) && to.is_int() && from_bits < to_bits
        }
        Cast::Truncate => from.is_int() && to.is_int() && from_bits > to_bits,
        Cast::FloatResize => from.is_float() && to.is_float() && from != to,
        Cast::SignedToFloat | Cast::UnsignedToFloat => from.is_int() && to.is_float(),
        Cast::FloatToSigned | Cast::FloatToUnsigned => from.is_float() && to.is_int(),
        Cast::Bits => from_bits == to_bits && from != Scalar::Bool,
    }
}
