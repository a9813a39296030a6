//! Which variants a declaration calls for, and their names.

use super::names::parameter_spellings;
use crate::ir::{Function, Scalar, SimdDeclaration, SimdParam};
use crate::machine::Machine;
use crate::options::{Backend, MAX_WIDTH};
use crate::target::{Architecture, Target};

pub struct Variant {
    pub name: String,
    /// `b`, `c`, `d` and `e` are SSE, AVX, AVX2 and AVX-512; `n` is NEON.
    pub isa: char,
    pub register_bytes: u32,
    pub width: u32,
    /// The type of the mask's lanes, if there is a mask.
    pub mask: Option<Scalar>,
}

impl Variant {
    pub fn all(func: &Function, declaration: &SimdDeclaration, machine: Machine) -> Vec<Self> {
        let isas: &[(char, u32)] = match (machine.target.architecture(), machine.backend) {
            (Architecture::X86, Backend::Llvm) => &[('b', 16), ('c', 32), ('d', 32), ('e', 64)],
            (Architecture::X86, Backend::Cranelift) => &[('b', 16)],
            (Architecture::Aarch64, Backend::Llvm) => &[('n', 16), ('n', 8)],
            _ => &[],
        };
        // gcc 12 counts only the vectors on AArch64 too. Where both rules give one name, the ABI's has it.
        let by_abi = (machine.target.architecture() == Architecture::Aarch64)
            .then(|| narrowest_data(func, declaration, machine.target));
        let characteristics = by_abi.flatten().into_iter().chain([characteristic_type(func, declaration, machine)]);
        let masks = [false, true].into_iter().filter(|&masked| declaration.masked.is_none_or(|only| only == masked));
        let spellings = parameter_spellings(func, declaration);

        let mut variants = Vec::<Self>::new();
        for (characteristic, &(isa, bytes)) in characteristics.flat_map(|ty| isas.iter().map(move |isa| (ty, isa))) {
            let natural = bytes_for(isa, bytes, characteristic) / characteristic.bytes(machine.target);
            let width = declaration.simdlen.unwrap_or(natural);
            for (masked, params) in masks.clone().flat_map(|masked| spellings.iter().map(move |text| (masked, text))) {
                let name = format!("_ZGV{isa}{}{width}{params}_{}", if masked { 'M' } else { 'N' }, func.name);
                if is_width(width) && variants.iter().all(|known| known.name != name) {
                    let mask = masked.then_some(characteristic);
                    variants.push(Self { name, isa, register_bytes: bytes.max(16), width, mask });
                }
            }
        }
        variants
    }

    /// How many lanes of this type one argument holds.
    pub fn lanes_per_register(&self, scalar: Scalar) -> u32 {
        self.width.min(bytes_for(self.isa, self.register_bytes, scalar) * 8 / scalar.constant_bits())
    }
}

/// The lanes that fill one of the target's registers, unless the declaration asks for others.
pub fn natural_width(func: &Function, declaration: &SimdDeclaration, machine: Machine) -> u32 {
    let simdlen = declaration.simdlen.filter(|&width| is_width(width));
    simdlen.unwrap_or(machine.register_bytes / characteristic_type(func, declaration, machine).bytes(machine.target))
}

fn is_width(width: u32) -> bool {
    width.is_power_of_two() && (2..=MAX_WIDTH).contains(&width)
}

/// AVX has 256-bit registers for floats only.
fn bytes_for(isa: char, register_bytes: u32, scalar: Scalar) -> u32 {
    if isa == 'c' && !scalar.is_float() { 16 } else { register_bytes }
}

/// The type that sets the number of lanes: on x86 the result or else the first vector, on AArch64 the narrowest vector.
fn characteristic_type(func: &Function, declaration: &SimdDeclaration, machine: Machine) -> Scalar {
    let vectors =
        func.signature.params.iter().zip(&declaration.params).filter(|(_, declared)| **declared == SimdParam::Varying);
    let mut types = func.signature.returns.iter().chain(vectors.map(|(param, _)| param)).map(|param| param.ty.scalar);
    let chosen = match machine.target.architecture() {
        Architecture::Aarch64 => types.min_by_key(|scalar| scalar.constant_bits()),
        Architecture::X86 | Architecture::Wasm => types.next(),
    };
    chosen.unwrap_or(Scalar::I32)
}

/// The AArch64 ABI's narrowest data size, as an integer type. A uniform or linear pointer counts as what it points to.
fn narrowest_data(func: &Function, declaration: &SimdDeclaration, target: Target) -> Option<Scalar> {
    let params = func.signature.params.iter().zip(&declaration.params).zip(&declaration.details);
    let params = params.map(|((param, &shape), detail)| {
        detail.pointee_bytes.filter(|_| shape != SimdParam::Varying).unwrap_or(param.ty.scalar.bytes(target))
    });
    let results = func.signature.returns.iter().map(|result| result.ty.scalar.bytes(target));
    Scalar::int_of_bytes(params.chain(results).min()?)
}
