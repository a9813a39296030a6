//! Appends instructions to a block, working out their types.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::{
    Aggregate, BinaryOp, Block, Cast, Comparison, FuncId, Function, Inst, Op, Scalar, Signature, SlotId, Terminator,
    Type, UnaryOp, Value,
};
use crate::source::Span;
use crate::target::Target;

pub struct Builder<'f> {
    pub func: &'f mut Function,
    /// Where instructions go.
    pub block: Block,
    /// The span that they get.
    pub span: Span,
}

impl<'f> Builder<'f> {
    pub fn new(func: &'f mut Function, block: Block) -> Self {
        Self { func, block, span: Span::NONE }
    }

    pub fn append(&mut self, inst: Inst) -> Value {
        let value = self.func.values.push(inst);
        self.func[self.block].insts.push(value);
        value
    }

    pub fn push(&mut self, op: Op, args: impl IntoIterator<Item = Value>, ty: Type) -> Value {
        self.append(Inst::new(op, args, ty, self.span))
    }

    pub fn unary(&mut self, op: UnaryOp, a: Value) -> Value {
        self.push(Op::Unary(op), [a], self.ty(a))
    }

    pub fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.push(Op::Binary(op), [a, b], self.ty(a))
    }

    pub fn binary_with(&mut self, op: BinaryOp, a: Value, constant: i64) -> Value {
        let b = self.func.int(self.ty(a), constant);
        self.binary(op, a, b)
    }

    pub fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        self.push(Op::Compare(comparison), [a, b], self.ty(a).with_scalar(Scalar::Bool))
    }

    pub fn compare_with(&mut self, comparison: Comparison, a: Value, constant: i64) -> Value {
        let b = self.func.int(self.ty(a), constant);
        self.compare(comparison, a, b)
    }

    pub fn cast(&mut self, cast: Cast, a: Value, to: Scalar) -> Value {
        self.push(Op::Cast(cast), [a], self.ty(a).with_scalar(to))
    }

    /// Extends or truncates an integer, if it is not of type `to` already.
    pub fn resize(&mut self, a: Value, to: Scalar, signed: bool) -> Value {
        match self.ty(a).scalar.constant_bits().cmp(&to.constant_bits()) {
            std::cmp::Ordering::Equal => a,
            std::cmp::Ordering::Greater => self.cast(Cast::Truncate, a, to),
            std::cmp::Ordering::Less => self.cast(if signed { Cast::SignExtend } else { Cast::ZeroExtend }, a, to),
        }
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.push(Op::Select, [condition, then, otherwise], self.ty(then))
    }

    pub fn offset(&mut self, base: Value, index: Value, scale: i64) -> Value {
        let lanes = self.ty(base).lanes.max(self.ty(index).lanes);
        self.push(Op::Offset { scale, length: None }, [base, index], Scalar::Ptr.lanes(lanes))
    }

    pub fn offset_by(&mut self, base: Value, bytes: i64) -> Value {
        if bytes == 0 {
            return base;
        }
        let index = self.func.int(if i32::try_from(bytes).is_ok() { Type::I32 } else { Type::I64 }, bytes);
        self.offset(base, index, 1)
    }

    pub fn load(&mut self, ty: Type, address: Value) -> Value {
        self.push(Op::Load { volatile: false }, [address], ty)
    }

    pub fn store(&mut self, address: Value, value: Value) -> Value {
        self.push(Op::Store { volatile: false }, [address, value], Type::VOID)
    }

    /// Starts a slot's lifetime, and gives its address.
    pub fn fresh(&mut self, slot: SlotId) -> Value {
        self.push(Op::Fresh(slot), [], Type::VOID);
        self.func.leaf(Op::Slot(slot), Type::PTR)
    }

    /// Copies field by field where it can, so that the fields can be promoted to registers.
    pub fn copy_aggregate(&mut self, to: Value, from: Value, aggregate: &Aggregate, target: Target) {
        let fields = &aggregate.fields;
        let overlapping = fields.windows(2).any(|pair| pair[0].0 + u64::from(pair[0].1.bytes(target)) > pair[1].0);
        if fields.is_empty() || overlapping {
            let bytes = self.func.constant(Scalar::pointer_sized(target).into(), aggregate.size);
            self.push(Op::Copy, [to, from, bytes], Type::VOID);
            return;
        }
        for &(offset, scalar) in fields {
            let source = self.offset_by(from, offset as i64);
            let value = self.load(scalar.into(), source);
            let destination = self.offset_by(to, offset as i64);
            self.store(destination, value);
        }
    }

    pub fn call(&mut self, callee: FuncId, signature: Arc<Signature>, args: &[Value]) -> Vec<Value> {
        let callee = self.func.leaf(Op::Function(callee), Type::PTR);
        let args = std::iter::once(callee).chain(args.iter().copied());
        let call = self.push(Op::Call(signature.clone()), args, signature.call_type());
        self.results(call, &signature)
    }

    /// The values that a call or launch with this signature gives.
    pub fn results(&mut self, call: Value, signature: &Signature) -> Vec<Value> {
        if signature.returns.len() == 1 {
            return vec![call];
        }
        (0..).zip(&signature.returns).map(|(at, result)| self.push(Op::Result(at), [call], result.ty)).collect()
    }

    pub fn splat(&mut self, scalar: Value, lanes: u32) -> Value {
        let ty = self.ty(scalar).with_lanes(lanes);
        match self.func[scalar].op.clone() {
            op @ (Op::Const(_) | Op::Undef) => self.func.leaf(op, ty),
            _ => self.push(Op::Splat, [scalar], ty),
        }
    }

    pub fn extract(&mut self, vector: Value, lane: Value) -> Value {
        self.push(Op::Extract, [vector, lane], self.ty(vector).element())
    }

    pub fn insert(&mut self, vector: Value, scalar: Value, lane: Value) -> Value {
        self.push(Op::Insert, [vector, scalar, lane], self.ty(vector))
    }

    pub fn shuffle(&mut self, a: Value, b: Value, lanes: impl IntoIterator<Item = u32>) -> Value {
        let lanes: Arc<[u32]> = lanes.into_iter().collect();
        let ty = self.ty(a).with_lanes(lanes.len() as u32);
        self.push(Op::Shuffle(lanes), [a, b], ty)
    }

    pub fn reduce(&mut self, op: BinaryOp, vector: Value) -> Value {
        self.push(Op::Reduce(op), [vector], self.ty(vector).element())
    }

    /// Runs a lane function, given the signature of its vector form.
    pub fn launch(&mut self, callee: FuncId, widened: &Signature, mask: Value, args: &[Value]) -> Vec<Value> {
        let callee = self.func.leaf(Op::Function(callee), Type::PTR);
        let launch = self.push(Op::Launch, [callee, mask].into_iter().chain(args.iter().copied()), widened.call_type());
        self.results(launch, widened)
    }

    /// Adds a phi to the current block.
    pub fn phi(&mut self, ty: Type, incoming: impl IntoIterator<Item = (Block, Value)>) -> Value {
        let phi = self.func.add_phi(self.block, ty, self.span);
        for (from, value) in incoming {
            self.func.add_incoming(phi, from, value);
        }
        phi
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        self.func[self.block].terminator = terminator;
        self.func[self.block].span = self.span;
    }

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target));
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.terminate(Terminator::branch(condition, then, otherwise));
    }
}

impl Deref for Builder<'_> {
    type Target = Function;

    fn deref(&self) -> &Function {
        self.func
    }
}

impl DerefMut for Builder<'_> {
    fn deref_mut(&mut self) -> &mut Function {
        self.func
    }
}
