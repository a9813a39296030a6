//! What the front ends need to write headers that C++ can include too.

/// Those that C17 leaves free.
const KEYWORDS: &str = "alignas alignof and and_eq bitand bitor bool catch char8_t char16_t char32_t class co_await \
    co_return co_yield compl concept const_cast consteval constexpr constinit decltype delete dynamic_cast explicit \
    export false friend mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public \
    reinterpret_cast requires static_assert static_cast template this thread_local throw true try typeid typename \
    using virtual wchar_t xor xor_eq";

pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Adds underscores until the name is free.
pub fn renamed(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = format!("{name}_");
    while is_taken(&name) {
        name.push('_');
    }
    name
}

/// What ties a renamed declaration to its symbol.
pub fn label(name: &str, symbol: &str) -> String {
    if name == symbol { String::new() } else { format!(" __asm__(\"{symbol}\")") }
}

/// Whole lines, which stand once if both languages read the same.
pub fn for_both(c: String, cpp: String) -> String {
    if c == cpp { c } else { format!("#ifdef __cplusplus\n{cpp}#else\n{c}#endif\n") }
}
