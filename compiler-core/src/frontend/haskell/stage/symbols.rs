//! The names under which C sees Haskell functions.

use rustc_hash::FxHashSet;

/// The names that C and C++ reserve, that the runtime or a back end may import, and that Lanewise calls to run a program.
const TAKEN: &str = "
    alignas alignof asm auto bool break catch char const constexpr continue delete double enum explicit export extern
    false float for friend goto inline int long namespace new not operator or and xor private protected public register
    restrict return short signed sizeof static struct switch template this throw true try typedef typeof union unsigned
    using virtual void volatile while
    abort calloc exit fflush fputc fputs free fwrite malloc memcmp memcpy memmove memory memset printf putchar realloc
    stderr stdout strlen main run setup";
const MATH: &str = "
    acos acosh asin asinh atan atanh ceil cos cosh exp floor fma log nearbyint pow rint roundeven sin sinh sqrt tan tanh trunc";

/// A distinct symbol for each name. Names that C can take as they are choose first, so that no other function
/// answers to one of them.
pub fn assign(names: &[&str]) -> Vec<String> {
    let mut symbols = vec![String::new(); names.len()];
    let mut taken = FxHashSet::default();
    let mut order: Vec<_> = (0..names.len()).collect();
    order.sort_by_key(|&at| usual(names[at]) != names[at]);
    order.retain(|&at| {
        symbols[at] = usual(names[at]);
        !taken.insert(symbols[at].clone())
    });
    for at in order {
        symbols[at] = usual(&names[at].replace('\'', "_prime"));
        while !taken.insert(symbols[at].clone()) {
            symbols[at].push('_');
        }
    }
    symbols
}

/// An operator has no name in C.
pub fn has_symbol(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '\'')
}

fn usual(name: &str) -> String {
    let name = name.replace('\'', "_");
    let is_math = |word: &str| name == word || name.strip_suffix('f') == Some(word);
    let is_taken = TAKEN.split_whitespace().any(|word| word == name) || MATH.split_whitespace().any(is_math);
    if is_taken || name.starts_with("lanewise_") || name.starts_with('_') { format!("hs_{name}") } else { name }
}
