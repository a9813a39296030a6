//! The math functions that a program may import.

/// Calls the `libm` function of the given name, for each pair of a `double` function and its `float` twin.
macro_rules! dispatch {
    ($name:expr, $args:tt: $($double:ident $float:ident),+) => {
        match $name {
            $(stringify!($double) => Some(dispatch!(@double $double $args).to_bits()),
            stringify!($float) => Some(dispatch!(@float $float $args).to_bits().into()),)+
            _ => None,
        }
    };
    (@double $function:ident ($($arg:ident),+)) => { libm::$function($(f64::from_bits($arg)),+) };
    (@float $function:ident ($($arg:ident),+)) => { libm::$function($(f32::from_bits($arg as u32)),+) };
}

pub fn call(name: &str, args: &[u64]) -> Option<u64> {
    match (name, args) {
        ("ldexp" | "scalbn", &[x, power]) => Some(libm::ldexp(f64::from_bits(x), power as i32).to_bits()),
        ("ldexpf" | "scalbnf", &[x, power]) => {
            Some(libm::ldexpf(f32::from_bits(x as u32), power as i32).to_bits().into())
        }
        (_, &[x]) => dispatch!(name, (x):
            acos acosf, acosh acoshf, asin asinf, asinh asinhf, atan atanf, atanh atanhf, cbrt cbrtf, ceil ceilf,
            cos cosf, cosh coshf, erf erff, erfc erfcf, exp expf, exp2 exp2f, expm1 expm1f, fabs fabsf, floor floorf,
            lgamma lgammaf, log logf, log10 log10f, log1p log1pf, log2 log2f, rint rintf, round roundf, sin sinf,
            sinh sinhf, sqrt sqrtf, tan tanf, tanh tanhf, tgamma tgammaf, trunc truncf),
        (_, &[x, y]) => dispatch!(name, (x, y):
            atan2 atan2f, copysign copysignf, fdim fdimf, fmax fmaxf, fmin fminf, fmod fmodf, hypot hypotf,
            nextafter nextafterf, pow powf, remainder remainderf),
        (_, &[x, y, z]) => dispatch!(name, (x, y, z): fma fmaf),
        _ => None,
    }
}
