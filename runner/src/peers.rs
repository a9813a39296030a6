//! Builds a program with gcc or clang, at their best flags that keep Lanewise's own rules for floats.

use std::path::{Path, PathBuf};

use compiler_core::{Language, Target, Verification};

use crate::error::Error;
use crate::executor::{Entrant, Processes};
use crate::measurement::Peer;
use crate::{processor, tools};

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

/// The other compilers to time.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Against {
    pub peers: Vec<Peer>,
    /// Where they find included files.
    pub include_folders: Vec<PathBuf>,
}

impl Peer {
    pub(crate) fn path(self) -> Result<PathBuf, Error> {
        let found = match self {
            Self::Gcc => tools::find("gcc"),
            Self::Clang => tools::clang().ok().map(Path::to_owned).or_else(|| tools::find("clang")),
        };
        found.ok_or_else(|| Error::Machine("it is not installed".to_owned()))
    }
}

/// Enters one build for each vector width that may be the peer's best, if all of them are right.
pub(crate) fn enter(
    peer: Peer,
    against: &Against,
    processes: &mut Processes,
    verification: &mut Verification,
) -> Result<(), Error> {
    let (workload, workspace) = (processes.workload, processes.workspace);
    let harness = workload.verifier.harness();
    if workload.language != Language::C {
        return Err(Error::Program("it compiles only C".to_owned()));
    }
    let (name, path) = (peer.name(), peer.path()?);
    let version = tools::version(&path).unwrap_or_default();
    workspace.write("lanewise.h", ONE_LANE_HEADER.as_bytes())?;
    workspace.write("input.c", harness.source.as_bytes())?;
    let folders = against.include_folders.iter().filter_map(|folder| Path::new(".").join(folder).canonicalize().ok());
    let defines = harness.defines.iter().map(|define| format!("-D{define}"));
    let inputs: Vec<_> = folders.map(|folder| format!("-I{}", folder.display())).chain(defines).collect();

    let before = processes.others.len();
    let enter = |machine_flags: Vec<&str>| {
        let mut flags = [&FLAGS[..], &machine_flags].concat();
        flags.extend(workload.fast_math.then_some("-ffast-math"));
        flags.extend((peer == Peer::Clang && cfg!(target_arch = "x86_64")).then_some("-fveclib=libmvec"));
        let mut args = flags.clone();
        args.extend(["-w", "-fPIC", "-fno-semantic-interposition", "-fno-stack-protector", "-I."]);
        args.extend(inputs.iter().map(String::as_str).chain(["-c", "input.c", "-o", "peer.o"]));
        workspace.run_tool(&path, &args)?;
        let compiler = format!("{name} {version} {}", flags.join(" "));
        let build = processes.enter(Entrant { name, compiler, object: workspace.read("peer.o")? });
        Ok(workload.verifier.confirm_peer(verification, processes, build)?)
    };
    let entered = machine_flags(workload.target).into_iter().try_for_each(enter);
    entered.inspect_err(|_| processes.others.truncate(before))
}

/// A peer may use all of this processor only where Lanewise does.
fn machine_flags(target: Target) -> Vec<Vec<&'static str>> {
    match target {
        Target::Aarch64Neon => vec![vec!["-mcpu=native"]],
        Target::X86Avx512 => {
            ["-mprefer-vector-width=256", "-mprefer-vector-width=512"].map(|width| vec!["-march=native", width]).into()
        }
        Target::X86Avx2 if processor::native_target() == target => vec![vec!["-march=native"]],
        Target::X86Avx2 => vec![vec!["-march=x86-64-v3", "-mtune=native"]],
        _ => vec![vec!["-march=x86-64-v2", "-mtune=native"]],
    }
}
