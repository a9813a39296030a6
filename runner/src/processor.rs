//! What this machine's processor can run.

use std::sync::LazyLock;

use compiler_core::{Extension, Target};

/// The widest target that this processor runs.
pub fn native_target() -> Target {
    hardware_targets().last().copied().unwrap_or(Target::X86Sse4)
}

/// What this processor has beyond its [`native_target`].
pub fn native_extensions() -> Vec<Extension> {
    // The kernel spells some of them with an underscore.
    let is_present = |wanted: &Extension| vector_features().iter().any(|name| name.replace('_', "") == wanted.name());
    Extension::ALL.iter().copied().filter(is_present).collect()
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

/// The first processor's entry in /proc/cpuinfo.
fn field(name: &str) -> Option<&'static str> {
    static INFO: LazyLock<String> = LazyLock::new(|| std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default());
    INFO.lines().filter_map(|line| line.split_once(':')).find(|(key, _)| key.trim() == name).map(|it| it.1.trim())
}

pub(crate) fn vector_features() -> Vec<String> {
    let (name, families) = match cfg!(target_arch = "aarch64") {
        true => ("Features", ["asimd", "sve", "sme"]),
        false => ("flags", ["sse4", "avx", "fma"]),
    };
    let features = field(name).unwrap_or_default().split_whitespace();
    features.filter(|feature| families.iter().any(|family| feature.starts_with(family))).map(str::to_owned).collect()
}

pub(crate) fn cpu_model() -> String {
    // AArch64 kernels give numbers in place of a name.
    let arm = field("CPU implementer").zip(field("CPU part")).map(|ids| match ids {
        ("0x41", "0xd08") => "Arm Cortex-A72".to_owned(),
        ("0x41", "0xd0b") => "Arm Cortex-A76".to_owned(),
        ("0x41", "0xd0c") => "Arm Neoverse N1".to_owned(),
        ("0x41", "0xd40") => "Arm Neoverse V1".to_owned(),
        ("0x41", "0xd49") => "Arm Neoverse N2".to_owned(),
        ("0x41", "0xd4f") => "Arm Neoverse V2".to_owned(),
        (implementer, part) => format!("AArch64, implementer {implementer}, part {part}"),
    });
    arm.or(field("model name").map(str::to_owned)).unwrap_or_else(|| std::env::consts::ARCH.to_owned())
}
