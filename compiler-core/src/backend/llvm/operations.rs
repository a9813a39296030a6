//! Each operation of the IR, in LLVM's instructions.

use super::function::Writer;
use super::syntax::{Operand, type_name, type_suffix};
use crate::ir::{BinaryOp, Cast, Comparison, Op, Scalar, Type, UnaryOp, Value};

impl Writer<'_, '_> {
    /// Gives the result, if there is one.
    pub fn operation(&mut self, value: Value) -> Option<Operand> {
        let inst = &self.func[value];
        let ty = inst.ty;
        match &inst.op {
            Op::Call(signature) => return self.call(value, signature),
            Op::Result(index) => return Some(self.result(inst.args[0], *index, ty)),
            Op::Fresh(_) | Op::Mark(_) | Op::LoopMark(_) => return None,
            _ => {}
        }
        let args: Vec<_> = inst.args.iter().map(|&arg| self.get(arg)).collect();
        Some(match (&inst.op, &args[..]) {
            (Op::Unary(op), [a]) => self.unary(*op, a),
            (Op::Binary(op), [a, b]) => self.binary(*op, a, b, inst.flags.no_signed_wrap && !ty.is_vector()),
            (Op::Fma, _) => self.overloaded("fma", &args),
            (Op::Compare(comparison), [a, b]) => self.test(predicate(*comparison), a, b),
            (Op::Cast(cast), [a]) => self.cast(*cast, a, ty),
            (Op::Select, [condition, then, otherwise]) => self.select(condition, then, otherwise),
            (Op::Offset { scale, .. }, [base, index]) => self.offset(base, index, *scale, ty),
            (Op::Splat, [scalar]) => {
                let first = self.insert(&Operand::poison(ty), scalar, &Operand::int(Type::I32, 0));
                self.shuffle(&first, &Operand::poison(ty), (0..ty.lanes).map(|_| 0))
            }
            (Op::Extract, [vector, lane]) => {
                let lane = self.modulo(inst.args[1], lane, vector.ty.lanes);
                self.extract(vector, &lane)
            }
            (Op::Insert, [vector, scalar, lane]) => {
                let lane = self.modulo(inst.args[2], lane, ty.lanes);
                self.insert(vector, scalar, &lane)
            }
            (Op::Shuffle(lanes), [a, b]) => self.shuffle(a, b, lanes.iter().copied()),
            (Op::Permute, [vector, lanes]) => {
                let lanes = self.modulo(inst.args[1], lanes, vector.ty.lanes);
                self.permute(vector, &lanes, ty)
            }
            (Op::Compress, [vector, mask]) => {
                self.overloaded("x86.avx512.mask.compress", &[vector.clone(), Operand::int(ty, 0), mask.clone()])
            }
            (Op::Reduce(op), [vector]) => self.reduce(*op, vector.clone()),
            (Op::MaskBits, [mask]) => {
                let lanes = mask.ty.lanes;
                let bits = self.assign(Type::I64, &format!("bitcast {mask} to i{lanes}"));
                if lanes == 64 { bits } else { self.assign(Type::I64, &format!("zext i{lanes} {} to i64", bits.text)) }
            }
            _ => return self.access(value, &args),
        })
    }

    fn access(&mut self, value: Value, args: &[Operand]) -> Option<Operand> {
        let inst = &self.func[value];
        let qualifier = |volatile: bool| if volatile { "volatile " } else { "" };
        let (unaligned, not_volatile) = (Operand::int(Type::I32, 1), Operand::int(Type::BOOL, 0));
        let masked =
            |name: &str, data: Type| format!("masked.{name}.{}.{}", type_suffix(data), type_suffix(args[0].ty));
        let loaded = match (&inst.op, args) {
            (Op::Load { volatile }, [address]) => {
                // LLVM draws no conclusions from a volatile load that leaves its object.
                let qualifier = qualifier(*volatile || inst.flags.reads_ahead);
                self.assign(inst.ty, &format!("load {qualifier}{}, {address}, align 1", type_name(inst.ty)))
            }
            (Op::MaskedLoad | Op::Gather, [address, mask]) => {
                let name = masked(if inst.op == Op::Gather { "gather" } else { "load" }, inst.ty);
                self.intrinsic(&name, inst.ty, &[address.clone(), unaligned, mask.clone(), Operand::int(inst.ty, 0)])?
            }
            (Op::Store { volatile }, [address, data]) => {
                self.line(&format!("store {}{data}, {address}, align 1", qualifier(*volatile)));
                return None;
            }
            (Op::MaskedStore | Op::Scatter, [address, data, mask]) => {
                let name = masked(if inst.op == Op::Scatter { "scatter" } else { "store" }, data.ty);
                // LLVM 22 turns a truncating store whose mask is one known lane into a scalar store of the wider type.
                let may_truncate =
                    inst.op == Op::MaskedStore && data.ty.scalar.is_int() && data.ty.scalar < Scalar::I64;
                let mask = if may_truncate { self.hide_from_folding(mask) } else { mask.clone() };
                return self.intrinsic(&name, Type::VOID, &[data.clone(), address.clone(), unaligned, mask]);
            }
            (Op::Copy | Op::Fill, _) => {
                let name = if inst.op == Op::Copy { "memmove.p0.p0.i64" } else { "memset.p0.i64" };
                return self.intrinsic(name, Type::VOID, &[args, &[not_volatile]].concat());
            }
            (Op::VaStart, _) => return self.intrinsic("va_start", Type::VOID, args),
            (op, _) => unreachable!("{op:?} does not reach a back end"),
        };
        // An inactive lane may read a private variable that nothing has written, and a mask or branch may depend on it.
        let may_be_unwritten = self.is_vectorized && self.is_in_slot(inst.args[0]);
        Some(if may_be_unwritten { self.freeze(&loaded) } else { loaded })
    }

    fn is_in_slot(&self, address: Value) -> bool {
        let base =
            |&address: &Value| matches!(self.func[address].op, Op::Offset { .. }).then(|| self.func[address].args[0]);
        std::iter::successors(Some(address), base).take(16).any(|base| matches!(self.func[base].op, Op::Slot(_)))
    }

    fn freeze(&mut self, a: &Operand) -> Operand {
        self.assign(a.ty, &format!("freeze {a}"))
    }

    /// Calls an intrinsic that is named for its first operand's type, and gives that type.
    fn overloaded(&mut self, name: &str, args: &[Operand]) -> Operand {
        let ty = args[0].ty;
        self.intrinsic(&format!("{name}.{}", type_suffix(ty)), ty, args).expect("an operand is not void")
    }

    fn unary(&mut self, op: UnaryOp, a: &Operand) -> Operand {
        let zero_is_defined = Operand::int(Type::BOOL, 0);
        let name = match op {
            UnaryOp::Not => return self.infix("xor", a, &Operand::int(a.ty, -1)),
            UnaryOp::FNeg => return self.assign(a.ty, &format!("fneg {a}")),
            UnaryOp::LeadingZeros => return self.overloaded("ctlz", &[a.clone(), zero_is_defined]),
            UnaryOp::TrailingZeros => return self.overloaded("cttz", &[a.clone(), zero_is_defined]),
            UnaryOp::Popcount => "ctpop",
            UnaryOp::FAbs => "fabs",
            UnaryOp::Sqrt => "sqrt",
            UnaryOp::Floor => "floor",
            UnaryOp::Ceil => "ceil",
            UnaryOp::Trunc => "trunc",
            UnaryOp::Nearest => "roundeven",
        };
        self.overloaded(name, std::slice::from_ref(a))
    }

    pub fn binary(&mut self, op: BinaryOp, a: &Operand, b: &Operand, no_signed_wrap: bool) -> Operand {
        use BinaryOp::*;
        let name = match op {
            Add => "add",
            Sub => "sub",
            Mul => "mul",
            SDiv => "sdiv",
            UDiv => "udiv",
            SRem => "srem",
            URem => "urem",
            And => "and",
            Or => "or",
            Xor => "xor",
            Shl => "shl",
            LShr => "lshr",
            AShr => "ashr",
            SMin => "smin",
            SMax => "smax",
            UMin => "umin",
            UMax => "umax",
            FAdd => "fadd",
            FSub => "fsub",
            FMul => "fmul",
            FDiv => "fdiv",
            FMin => "fcmp olt",
            FMax => "fcmp ogt",
        };
        let opcode = if no_signed_wrap && matches!(op, Add | Sub | Mul | Shl) { &format!("{name} nsw") } else { name };
        match op {
            SMin | SMax | UMin | UMax => self.overloaded(name, &[a.clone(), b.clone()]),
            FMin | FMax => {
                let condition = self.test(name, a, b);
                self.select(&condition, a, b)
            }
            Shl | LShr | AShr => {
                let count = self.infix("and", b, &Operand::int(b.ty, (b.ty.scalar.constant_bits() - 1).into()));
                self.infix(opcode, a, &count)
            }
            _ => self.infix(opcode, a, b),
        }
    }

    fn cast(&mut self, cast: Cast, a: &Operand, to: Type) -> Operand {
        let opcode = match cast {
            Cast::SignExtend => "sext",
            Cast::ZeroExtend => "zext",
            Cast::Truncate => "trunc",
            Cast::FloatResize if to.scalar == Scalar::F64 => "fpext",
            Cast::FloatResize => "fptrunc",
            Cast::SignedToFloat => "sitofp",
            Cast::UnsignedToFloat => "uitofp",
            Cast::FloatToSigned | Cast::FloatToUnsigned => {
                let converted = self.convert(if cast == Cast::FloatToSigned { "fptosi" } else { "fptoui" }, a, to);
                return self.freeze(&converted);
            }
            Cast::Bits if a.ty.scalar == Scalar::Ptr && to.scalar != Scalar::Ptr => {
                let number = self.convert("ptrtoint", a, to.with_scalar(Scalar::I64));
                return self.convert("bitcast", &number, to);
            }
            Cast::Bits if to.scalar == Scalar::Ptr && a.ty.scalar != Scalar::Ptr => {
                let number = self.convert("bitcast", a, to.with_scalar(Scalar::I64));
                return self.convert("inttoptr", &number, to);
            }
            Cast::Bits => "bitcast",
        };
        self.convert(opcode, a, to)
    }

    pub fn select(&mut self, condition: &Operand, then: &Operand, otherwise: &Operand) -> Operand {
        self.assign(then.ty, &format!("select {condition}, {then}, {otherwise}"))
    }

    fn offset(&mut self, base: &Operand, index: &Operand, scale: i64, ty: Type) -> Operand {
        if (1..=i64::from(u32::MAX)).contains(&scale) {
            return self.assign(ty, &format!("getelementptr [{scale} x i8], {base}, {index}"));
        }
        let index = self.convert("sext", index, index.ty.with_scalar(Scalar::I64));
        let bytes = self.infix("mul", &index, &Operand::int(index.ty, scale));
        self.assign(ty, &format!("getelementptr i8, {base}, {bytes}"))
    }

    fn modulo(&mut self, value: Value, lane: &Operand, lanes: u32) -> Operand {
        match self.func.as_int(value) {
            Some(known) => Operand::int(lane.ty, known & i64::from(lanes - 1)),
            None => self.infix("and", lane, &Operand::int(lane.ty, (lanes - 1).into())),
        }
    }

    fn extract(&mut self, vector: &Operand, lane: &Operand) -> Operand {
        self.assign(vector.ty.element(), &format!("extractelement {vector}, {lane}"))
    }

    fn insert(&mut self, vector: &Operand, scalar: &Operand, lane: &Operand) -> Operand {
        self.assign(vector.ty, &format!("insertelement {vector}, {scalar}, {lane}"))
    }

    /// LLVM knows this sequence, and makes one instruction of it where there is one.
    fn permute(&mut self, vector: &Operand, lanes: &Operand, ty: Type) -> Operand {
        (0..ty.lanes).fold(Operand::poison(ty), |result, lane| {
            let lane = Operand::int(Type::I32, lane.into());
            let source = self.extract(lanes, &lane);
            let element = self.extract(vector, &source);
            self.insert(&result, &element, &lane)
        })
    }

    pub fn reduce(&mut self, op: BinaryOp, mut vector: Operand) -> Operand {
        if vector.ty.scalar == Scalar::Bool {
            let name = match op {
                BinaryOp::And => "and",
                BinaryOp::Or => "or",
                _ => "xor",
            };
            let name = format!("vector.reduce.{name}.{}", type_suffix(vector.ty));
            return self.intrinsic(&name, Type::BOOL, &[vector]).expect("a truth value is not void");
        }
        while vector.ty.is_vector() {
            let [low, high] = self.halves(&vector);
            vector = self.binary(op, &low, &high, false);
        }
        vector
    }
}

fn predicate(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Eq => "icmp eq",
        Comparison::Ne => "icmp ne",
        Comparison::SLt => "icmp slt",
        Comparison::SLe => "icmp sle",
        Comparison::SGt => "icmp sgt",
        Comparison::SGe => "icmp sge",
        Comparison::ULt => "icmp ult",
        Comparison::ULe => "icmp ule",
        Comparison::UGt => "icmp ugt",
        Comparison::UGe => "icmp uge",
        Comparison::FEq => "fcmp oeq",
        Comparison::FNe => "fcmp une",
        Comparison::FLt => "fcmp olt",
        Comparison::FLe => "fcmp ole",
        Comparison::FGt => "fcmp ogt",
        Comparison::FGe => "fcmp oge",
    }
}
