//! The system calls that a confined process may make. The kernel answers any other with `EPERM`.

use std::collections::BTreeMap;

use libc::*;
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use super::profile::Profile;

#[rustfmt::skip]
const HOST: &[c_long] = &[
    SYS_read, SYS_write, SYS_writev, SYS_close, SYS_fstat,
    SYS_brk, SYS_mmap, SYS_munmap, SYS_mremap, SYS_mprotect,
    SYS_clock_gettime, SYS_gettimeofday, SYS_getrandom, SYS_getpid, SYS_gettid, SYS_futex,
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack, SYS_exit, SYS_exit_group,
];

#[rustfmt::skip]
const EMULATOR: &[c_long] = &[
    SYS_execve, SYS_newfstatat, SYS_statx, SYS_readlinkat, SYS_faccessat, SYS_faccessat2, SYS_getcwd,
    SYS_pread64, SYS_lseek, SYS_madvise, SYS_uname, SYS_sysinfo, SYS_sched_getaffinity, SYS_sched_yield,
    SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid, SYS_set_tid_address, SYS_set_robust_list, SYS_rseq,
    SYS_clock_nanosleep, SYS_rt_sigsuspend, SYS_clone3,
    #[cfg(target_arch = "x86_64")] SYS_arch_prctl,
    #[cfg(target_arch = "x86_64")] SYS_access,
    #[cfg(target_arch = "x86_64")] SYS_readlink,
];

#[rustfmt::skip]
const COMPILER: &[c_long] = &[
    SYS_clone, SYS_wait4, SYS_pipe2, SYS_dup, SYS_dup3, SYS_getdents64, SYS_pwrite64, SYS_ftruncate,
    SYS_unlinkat, SYS_renameat, SYS_renameat2, SYS_umask, SYS_getrusage, SYS_times, SYS_fstatfs,
    #[cfg(target_arch = "x86_64")] SYS_vfork,
    #[cfg(target_arch = "x86_64")] SYS_dup2,
    #[cfg(target_arch = "x86_64")] SYS_unlink,
    #[cfg(target_arch = "x86_64")] SYS_rename,
];

/// For each call, the forms in which it is allowed. With none listed, every form is.
type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

pub fn restrict(profile: Profile) -> Result<(), seccompiler::Error> {
    // A filter cannot see clone3's flags. Told that it does not exist, the C library falls back on clone.
    let missing = SeccompAction::Errno(ENOSYS as u32);
    install(Rules::from([(SYS_clone3, Vec::new())]), missing, SeccompAction::Allow)?;
    install(allowed(profile)?, SeccompAction::Allow, SeccompAction::Errno(EPERM as u32))
}

fn allowed(profile: Profile) -> Result<Rules, BackendError> {
    let when = |argument, test, value| {
        SeccompRule::new(vec![SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value)?])
    };
    let always = |calls: &'static [c_long]| calls.iter().map(|&call| (call, Vec::new()));
    let on_itself = vec![when(0, SeccompCmpOp::Eq, std::process::id().into())?];
    let mut rules: Rules = always(HOST).chain([(SYS_tgkill, on_itself.clone()), (SYS_kill, on_itself)]).collect();
    if profile >= Profile::Emulator {
        let thread = CLONE_THREAD as u64;
        // Other commands can direct signals at other processes.
        let harmless = [F_GETFD, F_SETFD, F_GETFL, F_DUPFD_CLOEXEC].map(|it| when(1, SeccompCmpOp::Eq, it as u64));
        rules.extend(always(EMULATOR));
        rules.insert(SYS_clone, vec![when(0, SeccompCmpOp::MaskedEq(thread), thread)?]);
        rules.insert(SYS_fcntl, harmless.into_iter().collect::<Result<_, _>>()?);
        // Before Linux 6.2, Landlock lets whoever may read a file empty it, with `O_RDONLY | O_TRUNC`.
        let safe_modes = [(O_TRUNC, 0), (O_ACCMODE, O_WRONLY), (O_ACCMODE, O_RDWR)];
        let opens = safe_modes.map(|(mask, flags)| when(2, SeccompCmpOp::MaskedEq(mask as u64), flags as u64));
        rules.insert(SYS_openat, opens.into_iter().collect::<Result<_, _>>()?);
        let reads_only = SeccompCondition::new(2, SeccompCmpArgLen::Qword, SeccompCmpOp::Eq, 0)?;
        rules.insert(SYS_prlimit64, vec![SeccompRule::new(vec![reads_only])?]);
    }
    if profile >= Profile::Compiler {
        rules.extend(always(COMPILER));
    }
    Ok(rules)
}

fn install(rules: Rules, listed: SeccompAction, otherwise: SeccompAction) -> Result<(), seccompiler::Error> {
    let filter = SeccompFilter::new(rules, otherwise, listed, std::env::consts::ARCH.try_into()?)?;
    seccompiler::apply_filter(&BpfProgram::try_from(filter)?)
}
