//! Cranelift's settings for each target.

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use super::faults::internal;
use crate::backend::EmitError;
use crate::target::Target;

/// Instructions times blocks. Cranelift's optimizer hoists every constant out of its loop, and its register allocator then
/// follows each through every block.
const LARGEST_OPTIMIZED: usize = 20_000_000;

pub fn for_function(target: Target, func: &Function) -> Result<OwnedTargetIsa, EmitError> {
    for_target(target, func.dfg.num_insts().saturating_mul(func.dfg.num_blocks()) <= LARGEST_OPTIMIZED)
}

pub fn for_target(target: Target, optimize: bool) -> Result<OwnedTargetIsa, EmitError> {
    let mut shared = settings::builder();
    for (name, value) in [
        ("opt_level", if optimize { "speed" } else { "none" }),
        ("is_pic", "true"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("unwind_info", "false"),
        // A variadic function finds its stack arguments from the frame pointer.
        ("preserve_frame_pointers", "true"),
        // Internal functions return vectors in more parts than there are result registers.
        ("enable_multi_ret_implicit_sret", "true"),
        // A large frame must not step over the stack's guard page.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("log2_min_function_alignment", "5"),
    ] {
        shared.set(name, value).map_err(internal)?;
    }
    let (triple, level) = match target {
        Target::X86Sse4 => ("x86_64-unknown-linux-gnu", &["x86-64-v2"][..]),
        Target::X86Avx2 => ("x86_64-unknown-linux-gnu", &["x86-64-v3", "has_avx"][..]),
        Target::X86Avx512 => ("x86_64-unknown-linux-gnu", &["x86-64-v4", "has_avx", "has_avx512f"][..]),
        Target::Aarch64Neon | Target::WasmSimd128 => ("aarch64-unknown-linux-gnu", &[][..]),
    };
    let mut builder = isa::lookup_by_name(triple).map_err(internal)?;
    level.iter().try_for_each(|feature| builder.enable(feature)).map_err(internal)?;
    builder.finish(settings::Flags::new(shared)).map_err(internal)
}
