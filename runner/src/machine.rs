//! What this machine's processor can run.

use compiler_core::Target;

/// The widest target that this processor runs.
pub fn native_target() -> Target {
    hardware_targets().last().copied().unwrap_or(Target::X86Sse4)
}

/// The targets that this processor runs, the narrowest first. They are the x86-64 levels 2, 3 and 4.
#[cfg(target_arch = "x86_64")]
pub(crate) fn hardware_targets() -> Vec<Target> {
    macro_rules! has {
        ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
    }
    let levels = [
        (Target::X86Sse4, has!("ssse3", "sse4.1", "sse4.2", "popcnt")),
        (Target::X86Avx2, has!("avx2", "fma", "bmi1", "bmi2", "lzcnt", "movbe", "f16c")),
        (Target::X86Avx512, has!("avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl")),
    ];
    levels.into_iter().map_while(|(target, present)| present.then_some(target)).collect()
}

#[cfg(target_arch = "aarch64")]
pub(crate) fn hardware_targets() -> Vec<Target> {
    vec![Target::Aarch64Neon]
}
