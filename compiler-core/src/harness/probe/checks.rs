//! The tests with which the probe stops at what C leaves undefined, or at what would go unnoticed on some target.

use super::cells::{Board, Cell};
use super::watch::{Fault, FaultKind};
use crate::ir::{
    BinaryOp, Builder, Cast, Comparison, FuncId, Function, Inlining, Linkage, Module, Op, Scalar, Signature,
    Terminator, Type, UnaryOp, Value, Weights,
};
use crate::source::Sources;
use crate::target::Target;

/// No object lies below this address.
const NULL_PAGE: i64 = 4096;

pub struct Checker<'a> {
    sources: &'a Sources,
    /// The integer type of an address.
    address: Scalar,
    /// Where a null pointer reads without a fault.
    null_is_silent: bool,
    /// Takes the fault's number and two addresses, and ends the program.
    stop: FuncId,
    /// The driver's test of an access. It is there if the inputs are made, and then every check is on.
    locate: Option<FuncId>,
    /// For each access, the start of the object that it last went to, and how many addresses in it would do.
    pub bounds: Board,
    pub faults: Vec<Fault>,
}

impl<'a> Checker<'a> {
    pub fn new(module: &mut Module, sources: &'a Sources, board: &Board, locate: Option<FuncId>) -> Self {
        Self {
            sources,
            address: Scalar::pointer_sized(module.target),
            null_is_silent: module.target == Target::WasmSimd128,
            stop: add_stop(module, board),
            locate,
            bounds: Board::add(module, "lanewise_bounds", Linkage::Internal),
            faults: Vec::new(),
        }
    }

    pub fn is_strict(&self) -> bool {
        self.locate.is_some()
    }

    /// Adds the tests that an instruction needs before it runs.
    pub fn check(&mut self, build: &mut Builder, module: &Module, inst: Value) {
        let (op, args, ty) = (build[inst].op.clone(), build[inst].args.clone(), build.ty(inst));
        if args.iter().any(|&arg| build.ty(arg).is_vector()) || ty.is_vector() {
            return;
        }
        match op {
            Op::Load { .. } | Op::Store { .. } => {
                let is_store = args.len() > 1;
                let bytes = if is_store { build.ty(args[1]) } else { ty }.bytes(module.target);
                let bytes = build.int(self.address.into(), bytes.into());
                self.access(build, module, args[0], bytes, if is_store { "writes" } else { "reads" });
            }
            Op::Copy | Op::Fill if self.is_strict() => {
                let moves_any = build.compare_with(Comparison::Ne, args[2], 0);
                build.when("moves", moves_any, |build| {
                    self.access(build, module, args[0], args[2], "writes");
                    if op == Op::Copy {
                        self.access(build, module, args[1], args[2], "reads");
                    }
                });
            }
            Op::Binary(op) if op.is_division() && build.as_int(args[1]).is_none_or(|divisor| divisor == 0) => {
                let is_defined = build.compare_with(Comparison::Ne, args[1], 0);
                self.require(build, module, is_defined, FaultKind::Other, "divides an integer by zero");
            }
            Op::Binary(op) if self.is_strict() && build[inst].flags.no_signed_wrap => {
                if let Some(fits) = fits_signed(build, op, args[0], args[1]) {
                    self.require(build, module, fits, FaultKind::Other, "overflows a signed integer");
                }
            }
            Op::Cast(cast @ (Cast::FloatToSigned | Cast::FloatToUnsigned)) if self.is_strict() => {
                let fits = fits_integer(build, args[0], ty.scalar, cast == Cast::FloatToSigned);
                self.require(
                    build,
                    module,
                    fits,
                    FaultKind::Other,
                    "converts a float to an integer that cannot hold it",
                );
            }
            Op::Call(_) if build.callee(inst).is_some_and(|id| module.functions[id].name == "abort") => {
                let never = build.bool(false);
                self.require(build, module, never, FaultKind::Other, "calls abort()");
            }
            _ => {}
        }
    }

    fn access(&mut self, build: &mut Builder, module: &Module, address: Value, bytes: Value, verb: &str) {
        let root = root_of(build, address);
        let object = match build[root].op {
            Op::Global(id) if module.globals[id].linkage == Linkage::Imported => return,
            Op::Global(id) => Some((&*module.globals[id].name, module.globals[id].size)),
            Op::Slot(slot) => Some((&*build.func.slots[slot].name, build.func.slots[slot].size)),
            _ => None,
        };
        match (object.map(|(name, size)| (format!("{verb} outside `{name}`"), size)), self.locate) {
            (Some((message, size)), Some(_)) if root != address || build.as_const(bytes).is_none() => {
                let (offset, size) = (self.distance(build, root, address), build.constant(self.address.into(), size));
                let end = build.binary(BinaryOp::Add, offset, bytes);
                let [starts, ends] = [offset, end].map(|at| build.compare(Comparison::ULe, at, size));
                let fits = build.binary(BinaryOp::And, starts, ends);
                self.require(build, module, fits, FaultKind::OutOfBounds, &message);
            }
            (None, Some(locate)) => self.located_access(build, module, locate, [root, address, bytes], verb),
            (None, None) if self.null_is_silent => {
                let number = build.cast(Cast::Bits, root, self.address);
                let is_object = build.compare_with(Comparison::UGe, number, NULL_PAGE);
                self.require(build, module, is_object, FaultKind::Other, &format!("{verb} through a null pointer"));
            }
            _ => {}
        }
    }

    /// Asks the driver only if the access is not in the object that it went to last time.
    fn located_access(
        &mut self,
        build: &mut Builder,
        module: &Module,
        locate: FuncId,
        [root, address, bytes]: [Value; 3],
        verb: &str,
    ) {
        let seen = self.bounds.hand_out();
        self.bounds.hand_out();
        let seen = self.bounds.address(build, seen);
        let ask = |build: &mut Builder, checker: &mut Self| {
            let signature = module.functions[locate].signature.clone();
            let answer = build.call(locate, signature, &[root, address, bytes, seen])[0];
            let is_inside = build.compare_with(Comparison::Ne, answer, 0);
            let message = format!("{verb} outside its array, or through a null pointer");
            checker.require_at(build, module, is_inside, FaultKind::OutOfBounds, &message, [root, address]);
        };
        if build.as_const(bytes).is_none() {
            return ask(build, self);
        }
        let start = build.load(Type::PTR, seen);
        let room = build.offset_by(seen, module.target.pointer_bytes().into());
        let room = build.load(self.address.into(), room);
        let [root_offset, offset] = [root, address].map(|pointer| self.distance(build, start, pointer));
        let (root_left, left) =
            (build.compare(Comparison::UGt, root_offset, room), build.compare(Comparison::UGe, offset, room));
        let has_left = build.binary(BinaryOp::Or, root_left, left);
        build.when("locate", has_left, |build| ask(build, self));
    }

    fn distance(&self, build: &mut Builder, from: Value, to: Value) -> Value {
        let [from, to] = [from, to].map(|pointer| build.cast(Cast::Bits, pointer, self.address));
        build.binary(BinaryOp::Sub, to, from)
    }

    /// Another order may overflow, underflow or lose a NaN where this one does not, or the other way round.
    pub fn require_ordinary(&mut self, build: &mut Builder, module: &Module, value: Value, may_be_tiny: bool) {
        let ty = build.ty(value);
        let (least, greatest) = if ty.scalar == Scalar::F32 { (1e-18, 1e30) } else { (1e-150, 1e290) };
        let magnitude = build.unary(UnaryOp::FAbs, value);
        let [least, greatest] = [if may_be_tiny { 0.0 } else { least }, greatest].map(|bound| build.float(ty, bound));
        let (above, below) =
            (build.compare(Comparison::FGe, magnitude, least), build.compare(Comparison::FLe, magnitude, greatest));
        let is_ordinary = build.binary(BinaryOp::And, above, below);
        self.require(build, module, is_ordinary, FaultKind::Other, "takes a reduction to the edge of its type's range");
    }

    pub fn require_number(&mut self, build: &mut Builder, module: &Module, value: Value) {
        let is_number = build.compare(Comparison::FEq, value, value);
        self.require(build, module, is_number, FaultKind::Other, "has a NaN in a reduction");
    }

    /// `what` is what the code does otherwise.
    pub fn require(&mut self, build: &mut Builder, module: &Module, condition: Value, kind: FaultKind, what: &str) {
        let null = build.constant(Type::PTR, 0);
        self.require_at(build, module, condition, kind, what, [null, null]);
    }

    fn require_at(
        &mut self,
        build: &mut Builder,
        module: &Module,
        condition: Value,
        kind: FaultKind,
        what: &str,
        [root, address]: [Value; 2],
    ) {
        let span = build.span;
        let file = self.sources.included_name(span.file).map(|name| format!(" of {name}")).unwrap_or_default();
        let place = if span.is_none() { String::new() } else { format!(" on line {}{file}", self.sources.line(span)) };
        self.faults.push(Fault { kind, message: format!("{what}{place}") });

        let [go_on, stop] = ["checked", "fault"].map(|name| build.add_block(name));
        build.terminate(Terminator::Branch {
            condition,
            targets: [go_on, stop],
            weights: Some(Weights::expecting(true)),
        });
        build.block = stop;
        let number = build.int(Type::I64, self.faults.len() as i64);
        build.call(self.stop, module.functions[self.stop].signature.clone(), &[number, root, address]);
        build.block = go_on;
    }
}

fn add_stop(module: &mut Module, board: &Board) -> FuncId {
    let status = Signature::new([Type::I32], []);
    let exit = module.find_function("exit");
    let exit = exit.unwrap_or_else(|| module.functions.push(Function::new("exit", status.clone(), Linkage::Imported)));
    let mut stop =
        Function::new("lanewise_stop", Signature::new([Type::I64, Type::PTR, Type::PTR], []), Linkage::Internal);
    stop.inlining = Inlining::Never;
    let entry = stop.add_block("entry");
    let mut build = Builder::new(&mut stop, entry);
    for (index, cell) in [Cell::Fault, Cell::Root, Cell::Address].into_iter().enumerate() {
        let value = build.param(index);
        board.store(&mut build, cell, value);
    }
    let failure = build.int(Type::I32, 1);
    build.call(exit, status.into(), &[failure]);
    module.add_derived(stop)
}

/// The pointer that an address is an offset from. A pointer that only steps through a loop goes back to its start.
fn root_of(func: &Function, address: Value) -> Value {
    let base = |mut value: Value| {
        while let Op::Offset { .. } = func[value].op {
            value = func[value].args[0];
        }
        value
    };
    let root = base(address);
    let starts: Vec<_> = func.incoming(root).map(|(_, value)| base(value)).filter(|&start| start != root).collect();
    if let [start] = starts[..] { start } else { root }
}

fn fits_signed(build: &mut Builder, op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    let scalar = build.ty(a).scalar;
    if !matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) {
        return None;
    }
    let wrapped = build.binary(op, a, b);
    if scalar != Scalar::I64 {
        let [a, b, wrapped] = [a, b, wrapped].map(|value| build.resize(value, Scalar::I64, true));
        let exact = build.binary(op, a, b);
        return Some(build.compare(Comparison::Eq, exact, wrapped));
    }
    // A result that has wrapped is off by a multiple of 2^64, which no rounding hides.
    let [a, b, wrapped] = [a, b, wrapped].map(|value| build.cast(Cast::SignedToFloat, value, Scalar::F64));
    let in_floats = match op {
        BinaryOp::Add => BinaryOp::FAdd,
        BinaryOp::Sub => BinaryOp::FSub,
        _ => BinaryOp::FMul,
    };
    let rounded = build.binary(in_floats, a, b);
    let error = build.binary(BinaryOp::FSub, rounded, wrapped);
    let (error, bound) = (build.unary(UnaryOp::FAbs, error), build.float(Type::F64, 1e18));
    Some(build.compare(Comparison::FLt, error, bound))
}

fn fits_integer(build: &mut Builder, value: Value, integer: Scalar, is_signed: bool) -> Value {
    let ty = build.ty(value);
    let end = (1_u128 << (integer.constant_bits() - u32::from(is_signed))) as f64;
    let (least, end) = (build.float(ty, if is_signed { -end } else { -0.99 }), build.float(ty, end));
    let (above, below) = (build.compare(Comparison::FGe, value, least), build.compare(Comparison::FLt, value, end));
    build.binary(BinaryOp::And, above, below)
}
