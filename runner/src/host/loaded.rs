//! Calls into a loaded object. The host process exists to run it, whatever it does.

use std::ffi::{CString, c_char, c_int};
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;
use std::{env, mem, ptr};

use compiler_core::{PROBE_SYMBOL, RESERVE_SYMBOL, Run};

use crate::loader::Image;

pub fn function(image: &Image, name: &str) -> Result<extern "C" fn(), String> {
    // SAFETY: the harness names only C functions with no parameters.
    image.export(name, 0).map(|at| unsafe { mem::transmute::<u64, extern "C" fn()>(at) })
}

/// Puts a run's inputs and controls in place, and gives the memory that it reads afterwards.
pub fn hand_over(image: &Image, run: &Run) -> Result<Vec<Range<u64>>, String> {
    let global = |(name, bytes): &(String, u64)| image.export(name, *bytes).map(|at| at..at + bytes);
    let mut wanted = run.reads.iter().map(global).collect::<Result<Vec<_>, _>>()?;
    if !run.controls.is_empty() {
        // SAFETY: the global is writable, and has at least this size.
        unsafe { copy_to(image.export(PROBE_SYMBOL, run.controls.len() as u64)?, &run.controls) };
    }
    if !run.inputs.is_empty() {
        // SAFETY: this is the driver's function, which gives so many bytes that are never freed, or does not return.
        unsafe {
            let reserve = mem::transmute::<u64, extern "C" fn(usize) -> u64>(image.export(RESERVE_SYMBOL, 0)?);
            let start = reserve(run.inputs.len());
            copy_to(start, &run.inputs);
            wanted.push(start..start + run.inputs.len() as u64);
        }
    }
    Ok(wanted)
}

/// # Safety
///
/// So many bytes at the address must be the program's to write.
pub unsafe fn copy_to(address: u64, bytes: &[u8]) {
    // SAFETY: the program's memory is apart from the host's.
    unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), ptr::with_exposed_provenance_mut(address as usize), bytes.len()) }
}

pub fn call_main(image: &Image) -> Result<c_int, String> {
    let address = image.export("main", 0).map_err(|_| "it has no main()")?;
    let args = [b"program".to_vec()].into_iter().chain(env::args_os().skip(3).map(OsStringExt::into_vec));
    let mut args: Vec<_> = args.map(|arg| CString::new(arg).unwrap_or_default().into_raw()).collect();
    let count = args.len() as c_int;
    args.push(ptr::null_mut());
    // SAFETY: this is the address of a C `main`.
    let main = unsafe { mem::transmute::<u64, extern "C" fn(c_int, *mut *mut c_char) -> c_int>(address) };
    Ok(main(count, args.leak().as_mut_ptr()))
}
