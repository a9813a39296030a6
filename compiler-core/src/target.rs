//! The machines that Lanewise compiles for, and their data layouts.

use crate::named_enum::named_enum;

named_enum! {
    /// An instruction set. The caller resolves `native`, since the compiler cannot look at the machine.
    pub enum Target("target") {
        X86Sse4 = "x86-sse4",
        X86Avx2 = "x86-avx2",
        X86Avx512 = "x86-avx512",
        Aarch64Neon = "aarch64-neon",
        WasmSimd128 = "wasm-simd128",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Architecture {
    X86,
    Aarch64,
    Wasm,
}

impl Target {
    pub(crate) fn architecture(self) -> Architecture {
        match self {
            Self::X86Sse4 | Self::X86Avx2 | Self::X86Avx512 => Architecture::X86,
            Self::Aarch64Neon => Architecture::Aarch64,
            Self::WasmSimd128 => Architecture::Wasm,
        }
    }

    /// The size of a pointer, and of C's `long`.
    pub(crate) fn pointer_bytes(self) -> u32 {
        if self == Self::WasmSimd128 { 4 } else { 8 }
    }

    pub(crate) fn char_is_signed(self) -> bool {
        self != Self::Aarch64Neon
    }
}

named_enum! {
    /// Instructions beyond [`Target::X86Avx512`]. Only the LLVM back end uses them.
    pub enum Extension("extension") {
        Avx512Vbmi = "avx512vbmi",
        Avx512Vbmi2 = "avx512vbmi2",
        Avx512Bitalg = "avx512bitalg",
        Avx512Vpopcntdq = "avx512vpopcntdq",
        Avx512Vnni = "avx512vnni",
    }
}
