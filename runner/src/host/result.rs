//! How the native host leaves its result, however the program ends.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};
use std::{process, ptr, slice};

use crate::exchange::{DONE, EXITED, OUT_OF_MEMORY};

static FILE: OnceLock<File> = OnceLock::new();
/// The addresses of the data, until a result has been written.
static WANTED: Mutex<Option<Vec<Range<u64>>>> = Mutex::new(None);

pub fn open(file: File) {
    _ = FILE.set(file);
}

/// Makes this memory the data, even if the program calls `exit`.
///
/// # Safety
///
/// The memory must stay mapped until the process ends.
pub unsafe fn want(memory: Vec<Range<u64>>) {
    extern "C" fn at_exit() {
        write_wanted(EXITED);
    }
    _ = WANTED.lock().map(|mut wanted| wanted.replace(memory));
    // SAFETY: the handler takes nothing and does not unwind.
    unsafe { libc::atexit(at_exit) };
}

/// For a program that ends without running its handlers.
pub extern "C" fn exit_at_once(status: i32) -> ! {
    write_wanted(EXITED);
    // SAFETY: the call has no precondition.
    unsafe { libc::_exit(status) }
}

fn take_wanted() -> Option<Vec<Range<u64>>> {
    WANTED.lock().ok()?.take()
}

fn write_wanted(tag: u8) -> bool {
    // SAFETY: whoever wanted the memory has promised that it is mapped, and the program has finished with it.
    let bytes = |at: Range<u64>| unsafe {
        slice::from_raw_parts(ptr::with_exposed_provenance(at.start as usize), (at.end - at.start) as usize)
    };
    take_wanted().is_some_and(|memory| write(tag, memory.into_iter().map(bytes)))
}

fn write<'a>(tag: u8, mut data: impl Iterator<Item = &'a [u8]>) -> bool {
    FILE.get().is_some_and(|mut file| file.write_all(&[tag]).is_ok() && data.all(|part| file.write_all(part).is_ok()))
}

pub fn finish_with_wanted() -> ! {
    process::exit(if write_wanted(DONE) { 0 } else { 1 })
}

pub fn finish(tag: u8, data: &[u8]) -> ! {
    take_wanted();
    process::exit(if write(tag, [data].into_iter()) { 0 } else { 1 })
}

pub fn out_of_memory() -> ! {
    finish(OUT_OF_MEMORY, &[])
}
