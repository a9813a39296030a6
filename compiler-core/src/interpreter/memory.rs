//! Checked memory. Each object has pages of its own, with an unused page after them, and an access must lie within
//! one live object.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ir::FuncId;
use crate::target::Target;

const PAGE: u64 = 4096;
const MAX_LIVE_BYTES: u64 = 1 << 30;
/// A freed object's addresses stay unused until so many pages of its size have been freed after it.
const QUARANTINED_PAGES: u64 = 1024;
/// What memory holds before it is written.
pub const UNINITIALIZED: u8 = 0xa5;

#[derive(Clone, Copy, PartialEq)]
pub enum Owner<'m> {
    Global(&'m str),
    Constant(&'m str),
    /// A global that is defined elsewhere.
    Import(&'m str),
    Function(FuncId),
    Stack(&'m str),
    Heap,
}

impl<'m> Owner<'m> {
    fn name(self) -> Option<&'m str> {
        match self {
            Self::Global(name) | Self::Constant(name) | Self::Import(name) | Self::Stack(name) => Some(name),
            Self::Function(_) | Self::Heap => None,
        }
    }
}

struct Object<'m> {
    owner: Owner<'m>,
    address: u64,
    pages: u64,
    /// `None` once it is freed.
    bytes: Option<Vec<u8>>,
}

pub struct Memory<'m> {
    /// On a 64-bit target this is high, so that a pointer that loses its upper half is noticed.
    base: u64,
    max_pages: u64,
    object_of_page: Vec<u32>,
    objects: Vec<Object<'m>>,
    /// By their number of pages, oldest first.
    freed: FxHashMap<u64, VecDeque<u32>>,
    live_bytes: u64,
}

impl<'m> Memory<'m> {
    pub fn new(target: Target) -> Self {
        let (base, room) = if target.pointer_bytes() == 4 { (1 << 20, 4000 << 20) } else { (0x7f << 40, 64 << 30) };
        let (object_of_page, objects, freed) = Default::default();
        Self { base, max_pages: room / PAGE, object_of_page, objects, freed, live_bytes: 0 }
    }

    pub fn allocate(&mut self, owner: Owner<'m>, size: u64, align: u64, fill: u8) -> Result<u64, String> {
        let exhausted = || "the program needs more memory than the interpreter's 1 GiB".to_owned();
        if size > MAX_LIVE_BYTES - self.live_bytes || align > MAX_LIVE_BYTES {
            return Err(exhausted());
        }
        let pages = ((size + align.saturating_sub(PAGE)).div_ceil(PAGE) + 1).next_power_of_two();
        let queue = self.freed.get_mut(&pages).filter(|queue| queue.len() as u64 * pages > QUARANTINED_PAGES);
        let index = match queue.and_then(VecDeque::pop_front) {
            Some(index) => index as usize,
            None => self.reserve(pages).ok_or_else(exhausted)?,
        };
        let object = &mut self.objects[index];
        let first_page = self.object_of_page.partition_point(|&other| (other as usize) < index) as u64;
        object.address = (self.base + first_page * PAGE).next_multiple_of(align.max(1));
        (object.owner, object.bytes) = (owner, Some(vec![fill; size as usize]));
        self.live_bytes += size;
        Ok(object.address)
    }

    fn reserve(&mut self, pages: u64) -> Option<usize> {
        let end = Some(self.object_of_page.len() as u64 + pages).filter(|&end| end <= self.max_pages)?;
        self.object_of_page.resize(end as usize, self.objects.len() as u32);
        self.objects.push(Object { owner: Owner::Heap, address: 0, pages, bytes: None });
        Some(self.objects.len() - 1)
    }

    /// Ends the life of the object at `address`, and gives its bytes.
    pub fn free(&mut self, address: u64) -> Option<Vec<u8>> {
        let index = self.index(address)?;
        let bytes = self.objects[index].bytes.take()?;
        self.live_bytes -= bytes.len() as u64;
        self.freed.entry(self.objects[index].pages).or_default().push_back(index as u32);
        Some(bytes)
    }

    pub fn make_constant(&mut self, address: u64) {
        if let (Some(index), Some(Owner::Global(name))) = (self.index(address), self.owner(address)) {
            self.objects[index].owner = Owner::Constant(name);
        }
    }

    /// The owner of the live object that starts at `address`.
    pub fn owner(&self, address: u64) -> Option<Owner<'m>> {
        let object = &self.objects[self.index(address)?];
        (object.address == address && object.bytes.is_some()).then_some(object.owner)
    }

    /// A pointer as people would write it: the name of its object, and the bytes from its start.
    pub fn describe(&self, address: u64) -> String {
        let Some(object) = self.index(address).map(|index| &self.objects[index]) else {
            return if address == 0 { "null".to_owned() } else { format!("{address:#x}") };
        };
        match object.owner.name() {
            Some(name) => format!("{name}{:+}", address.wrapping_sub(object.address) as i64),
            None => format!("{address:#x}"),
        }
    }

    /// The start of the live object that holds `address`, and its name unless it is on the heap.
    pub fn object_around(&self, address: u64) -> Option<(u64, Option<&'m str>)> {
        let object = &self.objects[self.locate(address, 1)?.0];
        Some((object.address, object.owner.name()))
    }

    fn index(&self, address: u64) -> Option<usize> {
        let page = usize::try_from(address.wrapping_sub(self.base) / PAGE).ok()?;
        self.object_of_page.get(page).map(|&index| index as usize)
    }

    #[inline]
    fn locate(&self, address: u64, size: u64) -> Option<(usize, Range<usize>)> {
        let index = self.index(address)?;
        let start = address.checked_sub(self.objects[index].address)?;
        let end = start.checked_add(size)?;
        (end <= self.objects[index].bytes.as_ref()?.len() as u64).then_some((index, start as usize..end as usize))
    }

    pub fn read(&self, address: u64, size: u64) -> Result<&[u8], String> {
        match self.locate(address, size) {
            Some((index, range)) => Ok(&self.objects[index].bytes.as_deref().unwrap_or_default()[range]),
            None if size == 0 => Ok(&[]),
            None => Err(self.bad_access("read", address, size)),
        }
    }

    pub fn write(&mut self, address: u64, size: u64) -> Result<&mut [u8], String> {
        match self.locate(address, size).filter(|&(index, _)| !matches!(self.objects[index].owner, Owner::Constant(_)))
        {
            Some((index, range)) => Ok(&mut self.objects[index].bytes.as_deref_mut().unwrap_or_default()[range]),
            None if size == 0 => Ok(&mut []),
            None => Err(self.bad_access("write", address, size)),
        }
    }

    pub fn load(&self, address: u64, size: u32) -> Result<u64, String> {
        Ok(self.read(address, size.into())?.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
    }

    pub fn store(&mut self, address: u64, size: u32, bits: u64) -> Result<(), String> {
        self.store_bytes(address, &bits.to_le_bytes()[..size as usize])
    }

    pub fn store_bytes(&mut self, address: u64, bytes: &[u8]) -> Result<(), String> {
        self.write(address, bytes.len() as u64).map(|place| place.copy_from_slice(bytes))
    }

    /// The two ranges may overlap.
    pub fn copy(&mut self, to: u64, from: u64, size: u64) -> Result<(), String> {
        let bytes = smallvec::SmallVec::<[u8; 256]>::from_slice(self.read(from, size)?);
        self.store_bytes(to, &bytes)
    }

    /// The bytes before the first zero, or the first `most`.
    pub fn string(&self, address: u64, most: u64) -> Result<&[u8], String> {
        let mut length = 0;
        while length < most && self.load(address.wrapping_add(length), 1)? != 0 {
            length += 1;
        }
        self.read(address, length)
    }

    #[cold]
    fn bad_access(&self, verb: &str, address: u64, size: u64) -> String {
        let access = format!("a {verb} of {size} {}", if size == 1 { "byte" } else { "bytes" });
        let Some(object) = self.index(address).map(|index| &self.objects[index]) else {
            let pointer = if address < 1 << 16 { "a null pointer" } else { "a pointer to no object" };
            return format!("{access} through {pointer}");
        };
        let name = match object.owner {
            Owner::Import(name) => return format!("{access} of `{name}`, which the program does not define"),
            Owner::Function(_) => return format!("{access} through a pointer to no object"),
            Owner::Global(name) | Owner::Constant(name) | Owner::Stack(name) => format!("`{name}`"),
            Owner::Heap => "a block from `malloc`".to_owned(),
        };
        match &object.bytes {
            None => format!("{access} in {name}, whose lifetime has ended"),
            Some(_) if self.locate(address, size).is_some() => format!("{access} in {name}, which is constant"),
            Some(bytes) => {
                let offset = address.wrapping_sub(object.address) as i64;
                format!("{access} is out of bounds: at offset {offset} of {name}, which has {} bytes", bytes.len())
            }
        }
    }
}
