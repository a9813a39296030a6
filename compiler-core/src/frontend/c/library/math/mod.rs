//! The math library. It is C source, which is compiled with the program and vectorized like the rest of it.
//!
//! `<name>.c` defines the function `<name>` and nothing else that is exported. It chooses a type with `single.h` or
//! `double.h`, and the algorithm is in a header that serves both. `docs/math.md` gives the rules and the errors.

/// The text of one of the library's files, such as `expf.c` or `real.h`.
pub fn file(name: &str) -> Option<&'static str> {
    macro_rules! among {
        ($($file:literal)+) => {
            match name {
                $($file => Some(include_str!($file)),)+
                _ => None,
            }
        };
    }
    among! {
        "asin.h" "atan.h" "cbrt.h" "double.h" "exp.h" "exp2.h" "fmod.h" "log.h" "octants.h" "polynomial.h" "pow.h"
        "quadrant.h" "real.h" "round.h" "scale.h" "sin.h" "single.h" "tan.h" "tanh.h"

        "acos.c" "acosf.c" "asin.c" "asinf.c" "atan.c" "atan2.c" "atan2f.c" "atanf.c" "cbrt.c" "cbrtf.c"
        "copysign.c" "copysignf.c" "cos.c" "cosf.c" "exp.c" "exp2.c" "exp2f.c" "expf.c" "fmax.c" "fmaxf.c" "fmin.c"
        "fminf.c" "fmod.c" "fmodf.c" "llrint.c" "llrintf.c" "llround.c" "llroundf.c" "log.c" "log10.c" "log10f.c"
        "log2.c" "log2f.c" "logf.c" "lrint.c" "lrintf.c" "lround.c" "lroundf.c" "pow.c" "powf.c" "round.c"
        "roundf.c" "sin.c" "sinf.c" "tan.c" "tanf.c" "tanh.c" "tanhf.c"
    }
}
