//! Builds a program with gcc or clang, at their best flags that keep Lanewise's own rules for floats.

use std::path::{Path, PathBuf};

use compiler_core::{Harness, Language, Target};

use crate::bench::Build;
use crate::process::Workspace;
use crate::verify::Reference;
use crate::{Against, Error, Peer, Workload, machine, tools};

const FLAGS: [&str; 5] = ["-O3", "-fopenmp-simd", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"];

/// What the lane operations mean where there is one lane.
const ONE_LANE_HEADER: &str = "#pragma once
#include <stdbool.h>
static inline bool any(bool p) { return p; }
static inline bool all(bool p) { return p; }
static inline bool none(bool p) { return !p; }
static inline unsigned long long ballot(bool p) { return p; }
static inline int popcount(bool p) { return p; }
static inline int lane_index(void) { return 0; }
static inline int lane_count(void) { return 1; }
#define extract(x, lane) (x)
#define shuffle(x, lane) (x)
";

impl Peer {
    pub const ALL: &[Self] = &[Self::Gcc, Self::Clang];

    pub fn name(self) -> &'static str {
        match self {
            Self::Gcc => "gcc",
            Self::Clang => "clang",
        }
    }

    pub(crate) fn path(self) -> Result<PathBuf, Error> {
        let found = match self {
            Self::Gcc => tools::find("gcc"),
            Self::Clang => tools::clang().ok().map(Path::to_owned).or_else(|| tools::find("clang")),
        };
        found.ok_or_else(|| Error::Machine("it is not installed".to_owned()))
    }
}

impl std::str::FromStr for Peer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|peer| peer.name() == text).ok_or_else(|| format!("unknown compiler `{text}`"))
    }
}

/// One build for each vector width that may be the peer's best.
pub(crate) fn verified_builds(
    peer: Peer,
    workload: &Workload,
    against: &Against,
    workspace: &Workspace,
    reference: &Reference,
) -> Result<Vec<Build>, Error> {
    if workload.language != Language::C {
        return Err(Error::Program("it compiles only C".to_owned()));
    }
    let (name, path) = (peer.name(), peer.path()?);
    let version = tools::version(&path).unwrap_or_default();
    workspace.write("lanewise.h", ONE_LANE_HEADER.as_bytes())?;
    workspace.write("input.c", workload.harness.source.as_bytes())?;
    let folders = against.include_folders.iter().filter_map(|folder| Path::new(".").join(folder).canonicalize().ok());
    let defines = workload.defines.iter().map(|define| format!("-D{define}"));
    let inputs: Vec<_> = folders.map(|folder| format!("-I{}", folder.display())).chain(defines).collect();
    // Another compiler brings another math library.
    let mut harness = workload.harness.clone();
    harness.tolerance = harness.tolerance.max(Harness::REORDERING_TOLERANCE);

    let build = |machine_flags: Vec<&str>| {
        let mut flags = [&FLAGS[..], &machine_flags].concat();
        flags.extend(workload.fast_math.then_some("-ffast-math"));
        flags.extend((peer == Peer::Clang && cfg!(target_arch = "x86_64")).then_some("-fveclib=libmvec"));
        let mut args = flags.clone();
        args.extend(["-w", "-fPIC", "-fno-semantic-interposition", "-fno-stack-protector", "-I."]);
        args.extend(inputs.iter().map(String::as_str).chain(["-c", "input.c", "-o", "peer.o"]));
        workspace.run_tool(&path, &args)?;
        let object = workspace.read("peer.o")?;
        reference.verify(&harness, &object, "its code")?;
        Ok(Build { name, compiler: format!("{name} {version} {}", flags.join(" ")), object })
    };
    machine_flags(workload.target).into_iter().map(build).collect()
}

/// A peer may use all of this processor only where Lanewise does.
fn machine_flags(target: Target) -> Vec<Vec<&'static str>> {
    match target {
        Target::Aarch64Neon => vec![vec!["-mcpu=native"]],
        Target::X86Avx512 => {
            ["-mprefer-vector-width=256", "-mprefer-vector-width=512"].map(|width| vec!["-march=native", width]).into()
        }
        Target::X86Avx2 if machine::native_target() == target => vec![vec!["-march=native"]],
        Target::X86Avx2 => vec![vec!["-march=x86-64-v3", "-mtune=native"]],
        _ => vec![vec!["-march=x86-64-v2", "-mtune=native"]],
    }
}
