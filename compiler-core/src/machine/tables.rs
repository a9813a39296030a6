//! The machines. A new target is one more table here.

use super::description::{Costs, Machine};
use crate::options::Backend;
use crate::target::{Architecture, Extension, Target};

const SSE4: Machine = Machine {
    target: Target::X86Sse4,
    backend: Backend::Llvm,
    register_bytes: 16,
    registers: 16,
    has_mask_registers: false,
    smallest_masked_element: None,
    has_slow_masked_stores: false,
    has_compress: false,
    has_fma: false,
    counts_lanes_cheaply: true,
    shuffle_segment_bytes: 16,
    word_row_bytes: 16,
    costs: Costs {
        // It takes over a cycle, in which four simple operations would run.
        scattered_lane: 4.5,
        page_test: 8.0,
        pack: 10.0,
        long_multiply: 6.0,
        varying_shift: 10.0,
        popcount: 10.0,
        count_zeros: 10.0,
        long_conversion_per_lane: Some(3.0),
    },
};

const AVX2: Machine = Machine {
    target: Target::X86Avx2,
    register_bytes: 32,
    smallest_masked_element: Some(4),
    // On AMD's processors.
    has_slow_masked_stores: true,
    has_fma: true,
    word_row_bytes: 32,
    costs: Costs { pack: 6.0, varying_shift: 1.0, ..SSE4.costs },
    ..SSE4
};

const AVX512: Machine = Machine {
    target: Target::X86Avx512,
    register_bytes: 64,
    registers: 32,
    has_mask_registers: true,
    smallest_masked_element: Some(1),
    has_slow_masked_stores: false,
    has_compress: true,
    shuffle_segment_bytes: 64,
    word_row_bytes: 16,
    costs: Costs { long_multiply: 1.0, long_conversion_per_lane: None, ..AVX2.costs },
    ..AVX2
};

const NEON: Machine =
    Machine { target: Target::Aarch64Neon, registers: 32, has_fma: true, counts_lanes_cheaply: false, ..SSE4 };

const WASM: Machine = Machine { target: Target::WasmSimd128, ..SSE4 };

impl Machine {
    /// All that the target has.
    pub fn of(target: Target) -> Self {
        match target {
            Target::X86Sse4 => SSE4,
            Target::X86Avx2 => AVX2,
            Target::X86Avx512 => AVX512,
            Target::Aarch64Neon => NEON,
            Target::WasmSimd128 => WASM,
        }
    }

    /// What the back end can use of it. Cranelift knows only the 128-bit vectors of x86, and no extension.
    pub fn new(target: Target, backend: Backend, extensions: &[Extension]) -> Self {
        let mut machine = Self { backend, ..Self::of(target) };
        if backend == Backend::Cranelift && target.architecture() == Architecture::X86 {
            return Self { target, backend, has_fma: machine.has_fma, ..SSE4 };
        }
        if target == Target::X86Avx512 && extensions.contains(&Extension::Avx512Vpopcntdq) {
            machine.costs.popcount = 1.0;
        }
        machine
    }
}

/// For the front ends and back ends, which go by the target alone.
impl Target {
    pub(crate) fn has_fma(self) -> bool {
        Machine::of(self).has_fma
    }

    /// The size of the widest vector register.
    pub(crate) fn vector_bytes(self) -> u32 {
        Machine::of(self).register_bytes
    }

    pub(crate) fn masks_accesses_of(self, bytes: u32) -> bool {
        Machine::of(self).masks_accesses_of(bytes)
    }
}
