//! Loads an ELF object into this process: lays out its sections, binds its imports and applies its relocations.
//!
//! It takes position-independent objects from Cranelift, clang and gcc, for x86-64 and AArch64.

mod aarch64;
mod linker;
mod mapping;
mod x86;

use std::collections::HashMap;
use std::ops::Range;

use object::elf::{SHF_ALLOC, SHF_EXECINSTR, SHF_TLS, SHF_WRITE};
use object::read::elf::{ElfFile64, ElfSection64, SectionHeader};
use object::{Architecture, LittleEndian, Object, ObjectSection, ObjectSymbol, SectionIndex, SymbolSection};
use object::{RelocationFlags, RelocationTarget};

pub(crate) use self::linker::LoadError;
use self::linker::{Fixup, Linker, STUB_BYTES, Table};
use self::mapping::{Access, Mapping, PAGE};

type File<'a> = ElfFile64<'a, LittleEndian>;

/// Both architectures' code reaches 2 GiB in either direction.
const LARGEST_IMAGE: u64 = 1 << 31;

/// Finds the address of something that an object imports.
pub(crate) type Resolve<'a> = &'a dyn Fn(&str) -> Option<u64>;

/// A loaded object. It stays in memory until the process ends.
pub(crate) struct Image {
    /// The address and size of each export.
    exports: HashMap<String, (u64, u64)>,
    /// The addresses of all that the program can write.
    pub data: Range<u64>,
}

impl Image {
    pub fn load(bytes: &[u8], resolve: Resolve) -> Result<Self, LoadError> {
        let file = File::parse(bytes)?;
        type Apply<R> = fn(&mut Linker, Fixup) -> R;
        let (apply, stub): (Apply<_>, fn(u64) -> _) = match file.architecture() {
            Architecture::X86_64 if cfg!(target_arch = "x86_64") => (x86::apply, x86::stub),
            Architecture::Aarch64 if cfg!(target_arch = "aarch64") => (aarch64::apply, aarch64::stub),
            other => return Err(format!("it is for {other:?}, which this processor is not").into()),
        };
        let layout = Layout::of(&file)?;
        let mut mapping = Mapping::new(layout.size, layout.align).ok_or(LoadError::OutOfMemory)?;
        let base = mapping.address();
        let loaded =
            || file.sections().filter_map(|section| Some((base + layout.offsets.get(&section.index())?, section)));
        for (address, section) in loaded() {
            let data = section.data()?;
            mapping.bytes(address, data.len()).copy_from_slice(data);
        }

        let addresses = symbol_addresses(&file, &layout, base, resolve)?;
        let (stubs, slots) = (Table::at(base + layout.stubs), Table::at(base + layout.slots));
        let mut linker = Linker { mapping, stubs, slots, stub };
        for (address, section) in loaded() {
            for (offset, relocation) in section.relocations() {
                let (RelocationFlags::Elf { r_type }, RelocationTarget::Symbol(index)) =
                    (relocation.flags(), relocation.target())
                else {
                    continue;
                };
                let symbol = *addresses.get(&index.0).ok_or("a relocation names a symbol that is not loaded")?;
                if offset >= section.size() {
                    return Err("a relocation lies outside its section".into());
                }
                apply(
                    &mut linker,
                    Fixup { kind: r_type, place: address + offset, symbol, addend: relocation.addend() },
                )?;
            }
        }
        linker.mapping.seal(&layout.segments)?;

        let defined = file.symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined());
        let export = |symbol: object::read::elf::ElfSymbol64<_>| {
            Some((symbol.name().ok()?.to_owned(), (*addresses.get(&symbol.index().0)?, symbol.size())))
        };
        Ok(Self {
            exports: defined.filter_map(export).collect(),
            data: base + layout.data.start..base + layout.data.end,
        })
    }

    /// The address of an export that has at least this size.
    pub fn export(&self, name: &str, bytes: u64) -> Result<u64, String> {
        let found = self.exports.get(name).filter(|&&(_, size)| size >= bytes);
        found.map(|&(address, _)| address).ok_or_else(|| format!("it does not export `{name}`"))
    }
}

/// Offsets from the start of the image: code and stubs; constants and address slots; then data.
#[derive(Default)]
struct Layout {
    offsets: HashMap<SectionIndex, u64>,
    stubs: u64,
    slots: u64,
    data: Range<u64>,
    /// Where each segment ends.
    segments: Vec<(Access, u64)>,
    size: u64,
    align: u64,
}

impl Layout {
    fn of(file: &File) -> Result<Self, LoadError> {
        let relocations = file.sections().map(|section| section.relocations().count() as u64).sum::<u64>();
        let mut layout = Self { align: PAGE, ..Self::default() };
        for access in [Access::Execute, Access::Read, Access::Write] {
            let start = layout.size;
            for section in file.sections() {
                if access_of(&section)? == Some(access) {
                    let offset = layout.reserve(section.size(), section.align())?;
                    layout.offsets.insert(section.index(), offset);
                }
            }
            match access {
                Access::Execute => layout.stubs = layout.reserve(STUB_BYTES * relocations, STUB_BYTES)?,
                Access::Read => layout.slots = layout.reserve(8 * relocations, 8)?,
                Access::Write => layout.data = start..layout.size,
            }
            let end = layout.reserve(0, PAGE)?;
            layout.segments.push((access, end));
        }
        Ok(layout)
    }

    fn reserve(&mut self, bytes: u64, align: u64) -> Result<u64, LoadError> {
        let align = align.clamp(1, LARGEST_IMAGE).next_power_of_two();
        let start = self.size.next_multiple_of(align);
        self.align = self.align.max(align);
        self.size = start.saturating_add(bytes);
        if self.size >= LARGEST_IMAGE { Err("its code and globals take more than 2 GiB".into()) } else { Ok(start) }
    }
}

/// `None` for a section that is not loaded.
fn access_of(section: &ElfSection64<LittleEndian>) -> Result<Option<Access>, LoadError> {
    let has = |flag: u32| section.elf_section_header().sh_flags(LittleEndian) & u64::from(flag) != 0;
    if has(SHF_TLS) {
        return Err("it has thread-local variables".into());
    }
    let access = match (has(SHF_EXECINSTR), has(SHF_WRITE)) {
        (true, _) => Access::Execute,
        (false, true) => Access::Write,
        (false, false) => Access::Read,
    };
    Ok((has(SHF_ALLOC) && section.name()? != ".eh_frame").then_some(access))
}

fn symbol_addresses(
    file: &File,
    layout: &Layout,
    base: u64,
    resolve: Resolve,
) -> Result<HashMap<usize, u64>, LoadError> {
    let mut addresses = HashMap::new();
    for symbol in file.symbols() {
        let address = match symbol.section() {
            SymbolSection::Section(index) => {
                layout.offsets.get(&index).map(|at| (base + at).wrapping_add(symbol.address()))
            }
            SymbolSection::Absolute => Some(symbol.address()),
            SymbolSection::Undefined => match symbol.name()? {
                "_GLOBAL_OFFSET_TABLE_" => Some(base + layout.slots),
                name => Some(
                    (resolve(name).or(symbol.is_weak().then_some(0)))
                        .ok_or_else(|| format!("`{name}` is defined neither in it nor in the C library"))?,
                ),
            },
            _ => None,
        };
        addresses.extend(address.map(|address| (symbol.index().0, address)));
    }
    Ok(addresses)
}
