//! Keeps the source's names, as far as C allows them and they differ.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{CType, quoted};
use crate::ir::{FuncId, Function, GlobalId, Linkage, Module, Scalar};

/// C23's and GNU C's keywords, and the macros that compilers define with no underscore.
const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double else \
    enum extern false float for goto if inline int linux long main nullptr register restrict return short signed sizeof \
    static static_assert struct switch thread_local true typedef typeof typeof_unqual union unix unsigned void volatile while";

/// Clang knows these functions without their headers, and refuses an exported variable of the same name.
const LIBRARY_FUNCTIONS: &str = "abort abs acos asin atan cbrt ceil conj cos cosh erf exit exp exp2 fabs finite floor fma \
    fmax fmin free hypot index labs log log10 log2 nan pow remainder rindex round sin sinh sqrt tan tanh trunc";

pub struct Names {
    pub functions: SecondaryMap<FuncId, String>,
    pub globals: SecondaryMap<GlobalId, String>,
    pub file: Scope,
}

impl Names {
    /// The symbols that other files see choose first.
    pub fn new(module: &Module) -> Self {
        let mut names = Self { functions: SecondaryMap::new(), globals: SecondaryMap::new(), file: Scope::default() };
        let none = Scope::default();
        for internal in [false, true] {
            for (id, func) in module.functions.iter().filter(|(_, it)| (it.linkage == Linkage::Internal) == internal) {
                let is_kept = !internal && (is_usual_main(func) || is_library_name(&func.name));
                names.functions[id] = if is_kept { func.name.clone() } else { names.file.unique(&func.name, &none) };
            }
            for (id, global) in module.globals.iter().filter(|(_, it)| (it.linkage == Linkage::Internal) == internal) {
                let is_taken = !internal && LIBRARY_FUNCTIONS.split(' ').any(|word| word == global.name);
                let suffix = if is_taken { "_" } else { "" };
                names.globals[id] = names.file.unique(&format!("{}{suffix}", global.name), &none);
            }
        }
        names
    }
}

fn is_usual_main(func: &Function) -> bool {
    let params: Vec<_> = func.signature.params.iter().map(|param| param.ty.scalar).collect();
    func.name == "main"
        && func.signature.call_type().scalar == Scalar::I32
        && matches!(params[..], [] | [Scalar::I32, Scalar::Ptr])
}

/// Such names start with an underscore, which [`Scope::unique`] would drop.
fn is_library_name(name: &str) -> bool {
    (name.starts_with("_ZGV") || name == "__errno_location")
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Ties a declaration to its symbol, where the two names differ.
pub fn symbol_label(name: &str, symbol: &str, linkage: Linkage) -> String {
    if name == symbol || linkage == Linkage::Internal {
        return String::new();
    }
    format!(" __asm__({})", quoted(symbol.as_bytes()))
}

#[derive(Default)]
pub struct Scope {
    taken: FxHashSet<String>,
    /// The last number that each stem was given.
    counts: FxHashMap<String, u32>,
}

impl Scope {
    /// Gives `x`, `x_2`, `x_3` and so on; or, for no name, `t1`, `t2`. It hides no name of the scope around.
    pub fn unique(&mut self, wanted: &str, around: &Self) -> String {
        let stem = stem_of(wanted);
        let count = self.counts.entry(stem.clone()).or_default();
        loop {
            *count += 1;
            let name = match *count {
                number if stem.is_empty() => format!("t{number}"),
                1 => stem.clone(),
                number => format!("{stem}_{number}"),
            };
            if !is_reserved(&name) && !around.taken.contains(&name) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// The compiler owns the names that start with an underscore, and the helpers those with `lw_`.
fn stem_of(wanted: &str) -> String {
    let stem: String = wanted.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    let stem = stem.trim_start_matches('_');
    let needs_letter = stem.starts_with(|c: char| c.is_ascii_digit()) || stem.starts_with("lw_") || stem == "lw";
    if needs_letter { format!("v{stem}") } else { stem.to_owned() }
}

fn is_reserved(name: &str) -> bool {
    CType::of_number_name(name).or_else(|| CType::of_vector_name(name)).is_some()
        || RESERVED.split(' ').any(|word| word == name)
}
