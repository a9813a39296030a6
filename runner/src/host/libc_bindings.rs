//! What loaded code can import: the C library and its math, and a few functions of the host's own.

use std::ffi::{CString, c_void};
use std::ptr;

use super::result::{exit_at_once, out_of_memory};

/// libmvec is for the code of gcc and clang, and may be missing.
pub fn open_libraries() {
    for library in [c"libm.so.6", c"libmvec.so.1"] {
        // SAFETY: these are parts of the C library, and safe to initialize.
        unsafe { libc::dlopen(library.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL) };
    }
}

/// With `limited` memory, a failed allocation ends the program with the limit's name, and not later with a crash.
pub fn resolve(name: &str, limited: bool) -> Option<u64> {
    let address = match name {
        "malloc" if limited => malloc as *const c_void,
        "calloc" if limited => calloc as *const c_void,
        "realloc" if limited => realloc as *const c_void,
        "aligned_alloc" if limited => aligned_alloc as *const c_void,
        "before_unmapped_page" => before_unmapped_page as *const c_void,
        "_exit" | "_Exit" => exit_at_once as *const c_void,
        // The shared C library leaves this one to the linker.
        "atexit" => libc::atexit as *const c_void,
        // SAFETY: the name is a C string that outlives the call.
        _ => unsafe { libc::dlsym(libc::RTLD_DEFAULT, CString::new(name).ok()?.as_ptr()) },
    };
    (!address.is_null()).then_some(address as u64)
}

fn granted(memory: *mut c_void, bytes: usize) -> *mut c_void {
    if memory.is_null() && bytes > 0 { out_of_memory() } else { memory }
}

extern "C" fn malloc(bytes: usize) -> *mut c_void {
    // SAFETY: any size may be asked for.
    granted(unsafe { libc::malloc(bytes) }, bytes)
}

extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    // SAFETY: any size may be asked for.
    granted(unsafe { libc::calloc(count, size) }, count.saturating_mul(size))
}

unsafe extern "C" fn realloc(memory: *mut c_void, bytes: usize) -> *mut c_void {
    // SAFETY: the caller keeps the contract of `realloc`.
    granted(unsafe { libc::realloc(memory, bytes) }, bytes)
}

extern "C" fn aligned_alloc(align: usize, bytes: usize) -> *mut c_void {
    // SAFETY: any size and alignment may be asked for.
    granted(unsafe { libc::aligned_alloc(align, bytes) }, bytes)
}

/// Zeroed memory that ends where any access faults, with which a program proves that inactive lanes touch nothing.
extern "C" fn before_unmapped_page(bytes: usize) -> *mut c_void {
    // SAFETY: the mapping is new, and the guard page and the result lie inside it.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let size = bytes.min(1 << 60).next_multiple_of(page);
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        let start = libc::mmap(ptr::null_mut(), size + page, access, flags, -1, 0);
        if start == libc::MAP_FAILED {
            out_of_memory();
        }
        libc::mprotect(start.byte_add(size), page, libc::PROT_NONE);
        start.byte_add(size - bytes)
    }
}
