//! Tells the tests which targets this processor runs, so that the others' tests can be reported as ignored.

fn main() {
    // Its time is that of the last boot, so a build folder that moves to another machine is asked again.
    println!("cargo::rerun-if-changed=/proc/cpuinfo");
    let is_for_x86 = std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|architecture| architecture == "x86_64");
    for (name, is_present) in ["runs_sse4", "runs_avx2", "runs_avx512"].into_iter().zip(x86_levels()) {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if is_for_x86 && is_present {
            println!("cargo::rustc-cfg={name}");
        }
    }
}

/// One telling feature of each of the levels x86-64-v2, v3 and v4.
#[cfg(target_arch = "x86_64")]
fn x86_levels() -> [bool; 3] {
    [is_x86_feature_detected!("sse4.2"), is_x86_feature_detected!("avx2"), is_x86_feature_detected!("avx512vl")]
}

#[cfg(not(target_arch = "x86_64"))]
fn x86_levels() -> [bool; 3] {
    [false; 3]
}
