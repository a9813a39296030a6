//! The instruction sets that a function can be compiled for, and how LLVM is told of them.

use crate::ir::{Function, Linkage};
use crate::target::{Extension, Target};

/// Each x86 set includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Isa {
    Sse4,
    Avx,
    Avx2,
    Avx512,
    Neon,
}

impl Isa {
    pub fn of_target(target: Target) -> Self {
        match target {
            Target::X86Avx2 => Self::Avx2,
            Target::X86Avx512 => Self::Avx512,
            Target::Aarch64Neon => Self::Neon,
            Target::X86Sse4 | Target::WasmSimd128 => Self::Sse4,
        }
    }

    /// The set whose registers carry the arguments, if the function is named by the Vector Function ABI.
    pub fn of_vector_variant(func: &Function) -> Option<Self> {
        match func.name.strip_prefix("_ZGV").filter(|_| func.linkage != Linkage::Internal)?.chars().next()? {
            'b' => Some(Self::Sse4),
            'c' => Some(Self::Avx),
            'd' => Some(Self::Avx2),
            'e' => Some(Self::Avx512),
            'n' => Some(Self::Neon),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Sse4 => "sse4",
            Self::Avx => "avx",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    pub fn triple(self) -> &'static str {
        if self == Self::Neon { "aarch64-unknown-linux-gnu" } else { "x86_64-unknown-linux-gnu" }
    }

    pub fn attributes(self, extensions: &[Extension]) -> String {
        let (cpu, features) = match self {
            Self::Sse4 => ("x86-64-v2", "+sse4.2,+popcnt"),
            Self::Avx => ("x86-64-v2", "+avx"),
            Self::Avx2 => ("x86-64-v3", "+avx2,+fma,+bmi,+bmi2,+lzcnt"),
            Self::Avx512 => ("x86-64-v4", "+avx512f,+avx512bw,+avx512cd,+avx512dq,+avx512vl"),
            Self::Neon => ("generic", "+neon"),
        };
        let more: String = extensions.iter().filter(|_| self == Self::Avx512).map(|name| format!(",+{name}")).collect();
        let tuning =
            if self == Self::Neon { "" } else { r#" "min-legal-vector-width"="512" "prefer-vector-width"="512""# };
        format!(r#""target-cpu"="{cpu}" "target-features"="{features}{more}" "tune-cpu"="generic"{tuning}"#)
    }
}
