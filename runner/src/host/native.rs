//! The host for this processor's code: a fresh copy of Lanewise that confines itself, loads objects and calls them.

use std::convert::Infallible;
use std::fs::{self, File};
use std::path::Path;
use std::process;

use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};

use super::{libc_bindings, loaded, result, stopwatch};
use crate::exchange::{CANNOT_LOAD, DONE, INPUTS_FILE, REQUEST_FILE, RESULT_FILE, Request, Task};
use crate::loader::{Image, LoadError};
use crate::sandbox::{self, Profile};

pub fn main(folder: &Path) -> Result<Infallible, String> {
    sandbox::close_inherited_files();
    let read = |name: &str| fs::read(folder.join(name)).map_err(|error| format!("cannot read {name}: {error}"));
    let mut request: Request = serde_json::from_slice(&read(REQUEST_FILE)?).map_err(|error| error.to_string())?;
    let objects = (0..request.objects).map(|index| read(&format!("{index}.o"))).collect::<Result<Vec<_>, _>>()?;
    if let Some(run) = request.task.run() {
        run.inputs = read(INPUTS_FILE)?;
    }
    result::open(File::create(folder.join(RESULT_FILE)).map_err(|error| error.to_string())?);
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
        Err(LoadError::OutOfMemory) => result::out_of_memory(),
        Err(LoadError::Invalid(message)) => result::finish(CANNOT_LOAD, message.as_bytes()),
    }
}

fn perform(task: &Task, images: &[Image]) -> Result<Infallible, String> {
    match (task, images) {
        (_, []) => result::finish(DONE, &[]),
        (Task::Main, [image, ..]) => process::exit(loaded::call_main(image)?),
        (Task::Run(run), [image, ..]) => {
            let wanted = loaded::hand_over(image, run)?;
            // SAFETY: neither an image nor the memory of its inputs is ever unmapped.
            unsafe { result::want(wanted) };
            for name in &run.calls {
                if name == "main" {
                    process::exit(loaded::call_main(image)?);
                }
                loaded::function(image, name)?();
            }
            result::finish_with_wanted()
        }
        (Task::Time(timing), _) => {
            let samples = stopwatch::time(images, timing)?;
            result::finish(DONE, &Vec::from_iter(samples.into_iter().flat_map(f64::to_le_bytes)))
        }
    }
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
    if let core @ 0..CpuSet::MAX_CPU = sched_getcpu() {
        let mut cores = CpuSet::new();
        cores.set(core);
        _ = sched_setaffinity(None, &cores);
    }
}

/// What one call prints has been compared, and thousands of calls would pass the limit.
fn discard_output() {
    if let Ok(null) = File::options().write(true).open("/dev/null") {
        _ = rustix::stdio::dup2_stdout(null);
    }
}
