//! Tests that need instructions which this processor may lack.

use compiler_core::Target;

/// AArch64 runs under qemu and WebAssembly under Node, on any processor.
pub fn can_run(target: Target) -> bool {
    match target {
        Target::X86Sse4 => cfg!(runs_sse4),
        Target::X86Avx2 => cfg!(runs_avx2),
        Target::X86Avx512 => cfg!(runs_avx512),
        _ => true,
    }
}

/// Makes a test that runs code for a target. Where the processor cannot, the test is reported as ignored, and the
/// test after `else` takes its place.
#[macro_export]
macro_rules! test_needing {
    (X86Sse4, $($rest:tt)+) => { $crate::test_needing!(@ runs_sse4 "this processor lacks SSE4", $($rest)+); };
    (X86Avx2, $($rest:tt)+) => { $crate::test_needing!(@ runs_avx2 "this processor lacks AVX2", $($rest)+); };
    (X86Avx512, $($rest:tt)+) => { $crate::test_needing!(@ runs_avx512 "this processor lacks AVX-512", $($rest)+); };
    ($emulated:ident, fn $name:ident() $body:block $(else $otherwise:item)?) => {
        #[test]
        fn $name() $body
    };
    (@ $runs:ident $why:literal, fn $name:ident() $body:block $(else $otherwise:item)?) => {
        #[test]
        #[cfg_attr(not($runs), ignore = $why)]
        fn $name() $body

        $(#[cfg(not($runs))]
        $otherwise)?
    };
}
