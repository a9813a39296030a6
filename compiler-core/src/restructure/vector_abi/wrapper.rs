//! The exported function of one variant: it joins the argument registers into vectors and launches the lanes.

use std::sync::Arc;

use super::variant::Variant;
use crate::ir::{
    Aggregate, BinaryOp, Builder, Cast, Comparison, FuncId, Function, Linkage, Param, Passing, Scalar, Signature,
    SimdDeclaration, SimdParam, Terminator, Type, Value,
};
use crate::target::Target;

/// On AArch64, a long vector is a struct of registers. One of more than this many goes through memory.
const MOST_NEON_REGISTERS: u32 = 4;
const NEON_ARGUMENT_REGISTERS: u32 = 8;

pub fn wrap(
    variant: &Variant,
    scalar: &Function,
    declaration: &SimdDeclaration,
    lanes: (FuncId, &Signature),
    target: Target,
) -> Function {
    let mut func = Function::new(variant.name.clone(), Signature::default(), Linkage::Exported);
    func.span = scalar.span;
    let block = func.add_block("entry");
    let mut wrapper = Wrapper { build: Builder { func: &mut func, block, span: scalar.span }, variant, target };

    let result = scalar.signature.returns.first().map(|result| result.ty.scalar);
    let result_address = result.and_then(|result| wrapper.take_result_address(result));
    let args = wrapper.take_arguments(scalar, declaration);
    let mask = wrapper.take_mask();
    let results = wrapper.launch_unless_empty(lanes, mask, &args);
    let returned = match (results.first(), result_address) {
        (Some(&result), Some(address)) => {
            wrapper.build.store(address, result);
            if variant.isa == 'n' { Vec::new() } else { vec![address] }
        }
        (Some(&result), None) => wrapper.split(result),
        (None, _) => Vec::new(),
    };
    Arc::make_mut(&mut wrapper.build.func.signature).returns =
        returned.iter().map(|&value| wrapper.build.ty(value).into()).collect();
    wrapper.build.terminate(Terminator::Return(returned.into()));
    func
}

struct Wrapper<'a> {
    build: Builder<'a>,
    variant: &'a Variant,
    target: Target,
}

impl Wrapper<'_> {
    /// Adds a parameter.
    fn take(&mut self, param: Param) -> Value {
        Arc::make_mut(&mut self.build.signature).params.push(param);
        let index = self.build.signature.params.len() - 1;
        self.build.param(index)
    }

    fn registers_for(&self, scalar: Scalar) -> u32 {
        self.variant.width / self.variant.lanes_per_register(scalar)
    }

    /// Adds the parameter that says where the result goes, unless it comes back in registers.
    fn take_result_address(&mut self, result: Scalar) -> Option<Value> {
        let registers = self.registers_for(result);
        if self.variant.isa != 'n' {
            return (registers > 1).then(|| self.take(Type::PTR.into()));
        }
        let passing = Passing::Returned(Aggregate::opaque(16 * u64::from(registers), 16).into());
        (registers > MOST_NEON_REGISTERS).then(|| self.take(Param { ty: Type::PTR, passing }))
    }

    fn take_arguments(&mut self, scalar: &Function, declaration: &SimdDeclaration) -> Vec<Value> {
        let params = scalar.signature.params.iter().zip(&declaration.params);
        let mut args: Vec<_> = params
            .map(|(param, declared)| {
                if *declared == SimdParam::Varying {
                    self.take_vector(param.ty.scalar)
                } else {
                    self.take(param.clone())
                }
            })
            .collect();
        for (at, declared) in declaration.params.iter().enumerate() {
            if let SimdParam::LinearBy { param, unit } = *declared {
                let is_signed = !declaration.details[param as usize].unsigned;
                let step = self.build.resize(args[param as usize], Scalar::I64, is_signed);
                args[at] = self.linear(args[at], step, unit);
            }
        }
        args
    }

    fn linear(&mut self, first: Value, step: Value, unit: u64) -> Value {
        let (build, width) = (&mut self.build, self.variant.width);
        let is_pointer = build.ty(first) == Type::PTR;
        let scalar = if is_pointer { Scalar::I64 } else { build.ty(first).scalar };
        let step = build.resize(step, scalar, true);
        let (step, lanes) = (build.splat(step, width), build.steps(scalar.lanes(width), unit as i64));
        let distances = build.binary(BinaryOp::Mul, lanes, step);
        if is_pointer {
            return build.offset(first, distances, 1);
        }
        let first = build.splat(first, width);
        build.binary(BinaryOp::Add, first, distances)
    }

    fn take_vector(&mut self, scalar: Scalar) -> Value {
        let registers = self.registers_for(scalar);
        if self.variant.isa == 'n' && registers > MOST_NEON_REGISTERS {
            let address = self.take(Type::PTR.into());
            return self.build.load(scalar.lanes(self.variant.width), address);
        }
        if self.variant.isa == 'n' {
            self.keep_together(registers);
        }
        let ty = scalar.lanes(self.variant.lanes_per_register(scalar));
        let carrier = self.carrier(ty);
        let parts = (0..registers).map(|_| {
            let part = self.take(carrier.into());
            self.reinterpret(part, ty)
        });
        let parts = parts.collect();
        self.build.join(parts)
    }

    /// A struct of NEON registers that does not fit goes to the stack whole, and the registers that are left stay unused.
    fn keep_together(&mut self, registers: u32) {
        let params = self.build.signature.params.iter();
        let used = params.filter(|param| param.ty.is_vector() || param.ty.scalar.is_float()).count() as u32;
        if used + registers > NEON_ARGUMENT_REGISTERS {
            (used..NEON_ARGUMENT_REGISTERS).for_each(|_| _ = self.take(Type::F64.into()));
        }
    }

    /// What a vector travels as. One of under 8 bytes goes in an integer register on x86, and is padded on AArch64.
    fn carrier(&self, ty: Type) -> Type {
        match Scalar::int_of_bytes(ty.bytes(self.target)) {
            None | Some(Scalar::I64) => ty,
            Some(_) if self.variant.isa == 'n' => ty.with_lanes(8 / ty.scalar.bytes(self.target)),
            Some(integer) => integer.into(),
        }
    }

    fn reinterpret(&mut self, value: Value, ty: Type) -> Value {
        if self.build.ty(value) == ty {
            return value;
        }
        let slot = self.build.func.add_slot("register", 8, 8, self.build.span);
        let address = self.build.fresh(slot);
        self.build.store(address, value);
        self.build.load(ty, address)
    }

    fn split(&mut self, vector: Value) -> Vec<Value> {
        let ty = self.build.ty(vector);
        let lanes = self.variant.lanes_per_register(ty.scalar);
        let part = |first| {
            let part =
                if lanes == ty.lanes { vector } else { self.build.shuffle(vector, vector, first..first + lanes) };
            self.reinterpret(part, self.carrier(ty.with_lanes(lanes)))
        };
        (0..ty.lanes).step_by(lanes as usize).map(part).collect()
    }

    /// AVX-512 passes one bit for each lane. The others pass a vector in which the active lanes are not zero.
    fn take_mask(&mut self) -> Value {
        let width = self.variant.width;
        let Some(scalar) = self.variant.mask else { return self.build.constant(Scalar::Bool.lanes(width), 1) };
        let integer = Scalar::int_of_bytes(scalar.bytes(self.target)).expect("every lane type has an integer's size");
        if self.variant.isa != 'e' {
            let lanes = self.take_vector(scalar);
            let lanes = if scalar == integer { lanes } else { self.build.cast(Cast::Bits, lanes, integer) };
            return self.build.compare_with(Comparison::Ne, lanes, 0);
        }
        let lanes = self.variant.lanes_per_register(scalar);
        let word = if integer == Scalar::I8 { Scalar::I64 } else { Scalar::I32 };
        let parts = (0..width / lanes).map(|_| {
            let bits = self.take(Type::from(word).into());
            let (bits, own_bit) =
                (self.build.splat(bits, lanes), self.build.constant_vector(word, (0..lanes).map(|lane| 1 << lane)));
            let own = self.build.binary(BinaryOp::And, bits, own_bit);
            self.build.compare_with(Comparison::Ne, own, 0)
        });
        let parts = parts.collect();
        self.build.join(parts)
    }

    fn launch_unless_empty(
        &mut self,
        (lanes, widened): (FuncId, &Signature),
        mask: Value,
        args: &[Value],
    ) -> Vec<Value> {
        let build = &mut self.build;
        let before = build.block;
        let [run, after] = ["run", "return"].map(|name| build.add_block(name));
        let any = build.reduce(BinaryOp::Or, mask);
        build.branch(any, run, after);
        build.block = run;
        let results = build.launch(lanes, widened, mask, args);
        build.jump(after);
        build.block = after;
        let or_nothing = |result| {
            let nothing = build.func.undef(build.func.ty(result));
            build.phi(build.ty(result), [(run, result), (before, nothing)])
        };
        results.into_iter().map(or_nothing).collect()
    }
}
