//! The files that a confined tool may use, enforced by Landlock.

use std::error::Error;
use std::path::{Path, PathBuf};

use landlock::{ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, path_beneath_rules};

use super::profile::Profile;
use crate::exchange::RESULT_FILE;

const LIBRARIES: [&str; 5] = ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/etc/ld.so.cache"];
const COMPILER_FILES: [&str; 3] = ["/usr", "/bin", "/proc/cpuinfo"];

pub fn restrict(profile: Profile, folder: &Path, program: &Path) -> Result<(), Box<dyn Error>> {
    let program = program.canonicalize()?;
    let mut readable: Vec<PathBuf> =
        LIBRARIES.iter().map(PathBuf::from).chain([folder.into(), program.clone()]).collect();
    let mut writes = AccessFs::WriteFile | AccessFs::Truncate;
    let mut writable = vec![folder.join(RESULT_FILE)];
    if profile == Profile::Compiler {
        readable.extend(COMPILER_FILES.map(PathBuf::from));
        // A compiler may be installed anywhere.
        let prefix = program.parent().and_then(Path::parent).unwrap_or(&program);
        readable.extend(["bin", "lib", "libexec", "include"].map(|part| prefix.join(part)));
        writes |= AccessFs::ReadFile | AccessFs::MakeReg | AccessFs::RemoveFile;
        writable = vec![folder.into(), "/dev/null".into()];
    }
    let status = Ruleset::default()
        .handle_access(AccessFs::from_all(ABI::V5))?
        .create()?
        .add_rules(path_beneath_rules(readable, AccessFs::from_read(ABI::V5)))?
        .add_rules(path_beneath_rules(writable, writes))?
        .restrict_self()?;
    // What older kernels cannot enforce, such as truncating by name, the seccomp filter denies.
    if status.ruleset == RulesetStatus::NotEnforced { Err("the kernel lacks it".into()) } else { Ok(()) }
}
