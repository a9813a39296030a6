//! The memory that an object is loaded into.

use std::{io, ptr, slice};

/// The largest page on the machines that Lanewise runs on.
pub const PAGE: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Execute,
    Read,
    Write,
}

/// Zeroed, writable memory that is never unmapped.
pub struct Mapping {
    start: *mut u8,
    size: u64,
}

impl Mapping {
    /// A spare page follows, so that a field which starts inside also ends inside.
    pub fn new(size: u64, align: u64) -> Option<Self> {
        let size = size + PAGE;
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping at an address of the kernel's choice touches no other memory.
        let raw = unsafe { libc::mmap(ptr::null_mut(), (size + align) as usize, access, flags, -1, 0) };
        let start = raw.cast::<u8>().map_addr(|address| address.wrapping_add(address.wrapping_neg() % align as usize));
        (raw != libc::MAP_FAILED).then_some(Self { start, size })
    }

    pub fn address(&self) -> u64 {
        self.start.expose_provenance() as u64
    }

    pub fn contains(&self, address: u64) -> bool {
        address.wrapping_sub(self.address()) < self.size
    }

    pub fn bytes(&mut self, address: u64, count: usize) -> &mut [u8] {
        // SAFETY: the memory is this value's own, and it is writable until `seal` consumes the value.
        let all = unsafe { slice::from_raw_parts_mut(self.start, self.size as usize) };
        &mut all[(address - self.address()) as usize..][..count]
    }

    /// Gives each segment its access, and makes the rest a guard. `segments` has the offsets at which they end.
    pub fn seal(self, segments: &[(Access, u64)]) -> io::Result<()> {
        let mut start = 0;
        for &(access, end) in segments {
            let protection = match access {
                Access::Execute => libc::PROT_READ | libc::PROT_EXEC,
                Access::Read => libc::PROT_READ,
                Access::Write => libc::PROT_READ | libc::PROT_WRITE,
            };
            #[cfg(target_arch = "aarch64")]
            if access == Access::Execute {
                self.synchronize_caches(start, end);
            }
            self.protect(start, end, protection)?;
            start = end;
        }
        self.protect(start, self.size, libc::PROT_NONE)
    }

    fn protect(&self, start: u64, end: u64, protection: i32) -> io::Result<()> {
        assert!(start <= end && end <= self.size);
        // SAFETY: the range lies in this mapping, to which no reference remains.
        let status =
            unsafe { libc::mprotect(self.start.add(start as usize).cast(), (end - start) as usize, protection) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// AArch64 does not keep its instruction cache coherent with stores.
    #[cfg(target_arch = "aarch64")]
    fn synchronize_caches(&self, start: u64, end: u64) {
        unsafe extern "C" {
            fn __clear_cache(start: *mut u8, end: *mut u8);
        }
        // SAFETY: the range lies in this mapping, and the call changes none of its bytes.
        unsafe { __clear_cache(self.start.add(start as usize), self.start.add(end as usize)) }
    }
}
