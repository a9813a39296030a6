//! The host for this processor's code: a fresh copy of Lanewise that confines itself, loads objects and calls them.

use std::convert::Infallible;
use std::ffi::{CString, c_char, c_int};
use std::fs::{self, File};
use std::io::Write;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use std::{env, mem, process, ptr, slice};

use super::{CANNOT_LOAD, DONE, OUT_OF_MEMORY, REQUEST_FILE, RESULT_FILE, Request, Task, Timing, libc_bindings};
use crate::loader::{Image, LoadError};
use crate::sandbox::{self, Profile};

static RESULT: OnceLock<File> = OnceLock::new();

pub fn main(folder: &Path) -> Result<Infallible, String> {
    sandbox::close_inherited_files();
    let read = |name: &str| fs::read(folder.join(name)).map_err(|error| format!("cannot read {name}: {error}"));
    let request: Request = serde_json::from_slice(&read(REQUEST_FILE)?).map_err(|error| error.to_string())?;
    let objects = (0..request.objects).map(|index| read(&format!("{index}.o"))).collect::<Result<Vec<_>, _>>()?;
    _ = RESULT.set(File::create(folder.join(RESULT_FILE)).map_err(|error| error.to_string())?);
    libc_bindings::open_libraries();
    restore_signals();
    if let Task::Time(_) = request.task {
        pin_to_core();
        discard_output();
    }
    sandbox::enter(Profile::Host, &request.limits)?;

    let limited = request.limits.memory.is_some();
    let images = objects.iter().map(|object| Image::load(object, &|name| libc_bindings::resolve(name, limited)));
    match images.collect::<Result<Vec<_>, _>>().and_then(|images| Ok(perform(&request.task, &images)?)) {
        Ok(data) => finish(DONE, &data),
        Err(LoadError::OutOfMemory) => out_of_memory(),
        Err(LoadError::Invalid(message)) => finish(CANNOT_LOAD, &[message.into_bytes().leak()]),
    }
}

fn finish(tag: u8, data: &[&[u8]]) -> ! {
    let tag = [tag];
    let mut parts = [&tag[..]].into_iter().chain(data.iter().copied());
    let written = RESULT.get().is_some_and(|mut file| parts.all(|part| file.write_all(part).is_ok()));
    process::exit(if written { 0 } else { 1 })
}

pub(super) fn out_of_memory() -> ! {
    finish(OUT_OF_MEMORY, &[])
}

fn perform(task: &Task, images: &[Image]) -> Result<Vec<&'static [u8]>, String> {
    match (task, images) {
        (_, []) => Ok(Vec::new()),
        (Task::Main, [image, ..]) => process::exit(call_main(image)?),
        (Task::Outputs { has_setup, globals }, [image, ..]) => {
            let kernel = Kernel::of(image, "run", *has_setup)?;
            kernel.setup();
            kernel.seconds_for(1);
            let contents = |(name, bytes): &(String, u64)| {
                let start = ptr::with_exposed_provenance(image.export(name, *bytes)? as usize);
                // SAFETY: the image is never unmapped, the global has this size, and the program has finished.
                Ok(unsafe { slice::from_raw_parts(start, *bytes as usize) })
            };
            globals.iter().map(contents).collect()
        }
        (Task::Time(timing), _) => {
            let work = if timing.is_main { "main" } else { "run" };
            let kernels: Result<Vec<_>, _> =
                images.iter().map(|image| Kernel::of(image, work, timing.has_setup)).collect();
            let samples = time(&kernels?, timing);
            Ok(vec![samples.iter().flat_map(|seconds| seconds.to_le_bytes()).collect::<Vec<_>>().leak()])
        }
    }
}

fn call_main(image: &Image) -> Result<c_int, String> {
    let address = image.export("main", 0).map_err(|_| "it has no main()")?;
    let args = [b"program".to_vec()].into_iter().chain(env::args_os().skip(3).map(OsStringExt::into_vec));
    let mut args: Vec<_> = args.map(|arg| CString::new(arg).unwrap_or_default().into_raw()).collect();
    let count = args.len() as c_int;
    args.push(ptr::null_mut());
    // SAFETY: this is the address of a C `main`. This process exists to run it, whatever it does.
    let main = unsafe { mem::transmute::<u64, extern "C" fn(c_int, *mut *mut c_char) -> c_int>(address) };
    Ok(main(count, args.leak().as_mut_ptr()))
}

struct Kernel {
    setup: Option<extern "C" fn()>,
    run: extern "C" fn(),
}

impl Kernel {
    fn of(image: &Image, work: &str, has_setup: bool) -> Result<Self, String> {
        // SAFETY: these are the addresses of C functions with no parameters. This process exists to run them.
        let function = |name| image.export(name, 0).map(|at| unsafe { mem::transmute::<u64, extern "C" fn()>(at) });
        Ok(Self { setup: has_setup.then(|| function("setup")).transpose()?, run: function(work)? })
    }

    fn setup(&self) {
        self.setup.inspect(|setup| setup());
    }

    fn seconds_for(&self, calls: u64) -> f64 {
        let start = processor_time();
        (0..calls).for_each(|_| (self.run)());
        (processor_time() - start).as_secs_f64()
    }
}

/// Unlike the wall's clock, it stands still while another process has the core.
fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call is given a valid `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn time(kernels: &[Kernel], timing: &Timing) -> Vec<f64> {
    // Finding the number of calls is the warm-up too.
    let calibrate = |kernel: &Kernel| {
        kernel.setup();
        kernel.seconds_for(1);
        (0..40).map(|power| 1 << power).find(|&calls| kernel.seconds_for(calls) >= timing.sample_seconds).unwrap_or(1)
    };
    let calls: Vec<u64> = kernels.iter().map(calibrate).collect();
    let mut samples = Vec::new();
    let start = Instant::now();
    for round in 0..timing.most_rounds {
        if round >= timing.fewest_rounds && start.elapsed().as_secs_f64() > timing.total_seconds {
            break;
        }
        let mut row = vec![0.0; kernels.len()];
        // Each round starts with another contender, so that none always goes first.
        for turn in (0..kernels.len()).map(|turn| (round + turn) % kernels.len()) {
            if timing.refill {
                kernels[turn].setup();
            }
            row[turn] = kernels[turn].seconds_for(calls[turn]) / calls[turn] as f64;
        }
        samples.extend(row);
    }
    samples
}

/// Undoes what Rust's runtime set up, so that the program dies as a C program would.
fn restore_signals() {
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGPIPE] {
        // SAFETY: the default action runs no code in this process.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
}

/// Stays on the core that the scheduler has just chosen, which is the idlest.
fn pin_to_core() {
    // SAFETY: an all-zero set is empty, the core's number is within it, and the call is told its size.
    unsafe {
        let mut cores: libc::cpu_set_t = mem::zeroed();
        if let core @ 0..libc::CPU_SETSIZE = libc::sched_getcpu() {
            libc::CPU_SET(core as usize, &mut cores);
            libc::sched_setaffinity(0, size_of_val(&cores), &cores);
        }
    }
}

/// What one call prints has been compared, and thousands of calls would pass the limit.
fn discard_output() {
    if let Ok(null) = File::options().write(true).open("/dev/null") {
        // SAFETY: both descriptors are open, and nothing relies on where standard output leads.
        unsafe { libc::dup2(null.as_raw_fd(), libc::STDOUT_FILENO) };
    }
}
