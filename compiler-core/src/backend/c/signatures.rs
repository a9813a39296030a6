//! The C types of functions. Structs stay structs, so the C compiler applies its own machine's ABI.

use indexmap::IndexSet;

use super::expression::{CType, list};
use crate::ir::{Aggregate, Convention, Function, Linkage, Param, Passing, Scalar, Signature};
use crate::target::{Architecture, Target};

/// The structs that are passed or returned.
pub struct Structs {
    target: Target,
    bodies: IndexSet<String>,
}

impl Structs {
    pub fn new(target: Target) -> Self {
        Self { target, bodies: IndexSet::new() }
    }

    pub fn definitions(&self) -> String {
        let define = |(at, body)| format!("struct __attribute__((may_alias)) lw_{} {body};\n", at + 1);
        self.bodies.iter().enumerate().map(define).collect()
    }

    fn name(&mut self, body: String) -> String {
        format!("struct lw_{}", self.bodies.insert_full(body).0 + 1)
    }

    /// A struct that the ABI treats as it does the source's.
    pub fn of(&mut self, aggregate: &Aggregate) -> String {
        let (size, architecture) = (aggregate.size, self.target.architecture());
        let Convention { registers, align } = aggregate.convention(architecture);
        if let Some(members) = natural_members(aggregate).filter(|_| aggregate.unusual.is_none()) {
            return self.name(body(members, aggregate.align));
        }
        let members = match (registers.as_deref(), architecture) {
            (None, Architecture::X86) if size <= 16 => misaligned_members(size),
            (Some(&[(0, word)]), Architecture::X86) if size > 8 => padded_members(word, size),
            (None, _) => vec![array_of(Scalar::I8, "bytes", size)],
            (Some(pieces), _) => {
                let member = |&(at, piece)| array_of(piece, &format!("at{at}"), bytes(piece).min(size - at));
                pieces.iter().map(member).collect()
            }
        };
        let mut body = body(members, if align > 8 { align } else { 1 });
        // On AArch64, the struct's own alignment does not change how it is passed.
        if architecture == Architecture::Aarch64 && aggregate.align > 8 && size.is_multiple_of(aggregate.align.into()) {
            body += &format!(" __attribute__((aligned({})))", aggregate.align);
        }
        self.name(body)
    }

    pub fn result(&mut self, signature: &Signature) -> String {
        match (returned(signature), &signature.returns[..]) {
            (Some(aggregate), _) => self.of(aggregate),
            (None, []) => "void".to_owned(),
            (None, [only]) => CType::of_param(only).to_string(),
            (None, several) => {
                let member = |(at, result)| format!("{}; ", CType::of_param(result).declare(&format!("r{at}")));
                self.name(format!("{{ {}}}", several.iter().enumerate().map(member).collect::<String>()))
            }
        }
    }

    /// Declares `name` as a function. There is a name, perhaps empty, for each of the IR's parameters.
    pub fn declare(&mut self, signature: &Signature, name: &str, names: &[String]) -> String {
        let named = signature.variadic_from.map_or(signature.params.len(), |named| named as usize);
        let mut params = Vec::new();
        for (at, param) in signature.params[..named].iter().enumerate() {
            let own = names.get(at).map_or("", String::as_str);
            let declaration = match &param.passing {
                Passing::Returned(_) => continue,
                Passing::ByValue(aggregate) => format!("{} {own}", self.of(aggregate)),
                _ if name == "main" && at == 1 => format!("char **{own}"),
                Passing::Restrict if !own.is_empty() => format!("void *restrict {own}"),
                _ => CType::of_param(param).declare(own),
            };
            params.push(declaration.trim_end().to_owned());
        }
        match signature.variadic_from {
            Some(_) if !params.is_empty() => params.push("...".to_owned()),
            None if params.is_empty() => params.push("void".to_owned()),
            _ => {}
        }
        let result = self.result(signature);
        format!("{result}{}{name}({})", if result.ends_with('*') { "" } else { " " }, list(params))
    }
}

pub fn returned(signature: &Signature) -> Option<&Aggregate> {
    if let Some(Param { passing: Passing::Returned(aggregate), .. }) = signature.params.first() {
        Some(aggregate)
    } else {
        None
    }
}

fn bytes(scalar: Scalar) -> u64 {
    CType::of(scalar.into()).bytes().into()
}

/// The fields as members, if C would put each where it is.
fn natural_members(aggregate: &Aggregate) -> Option<Vec<String>> {
    let mut fields = aggregate.fields.clone();
    fields.dedup();
    let mut end = 0u64;
    for &(offset, scalar) in &fields {
        if offset != end.next_multiple_of(bytes(scalar)) || bytes(scalar) > aggregate.align.into() {
            return None;
        }
        end = offset + bytes(scalar);
    }
    let member = |&(offset, scalar): &(u64, Scalar)| CType::of(scalar.into()).declare(&format!("at{offset}"));
    (end.next_multiple_of(aggregate.align.into()) == aggregate.size).then(|| fields.iter().map(member).collect())
}

fn body(mut members: Vec<String>, align: u32) -> String {
    if let Some(first) = members.first_mut() {
        *first += &format!(" __attribute__((aligned({align})))");
    }
    format!("{{ {}}}", members.iter().map(|member| format!("{member}; ")).collect::<String>())
}

/// A member of `size` bytes that travels in the same kind of register as `piece`.
fn array_of(piece: Scalar, name: &str, size: u64) -> String {
    match piece {
        Scalar::F64 if size == 8 => format!("f64 {name} __attribute__((packed, aligned(4)))"),
        Scalar::F32 | Scalar::F64 => format!("f32 {name}[{}]", size / 4),
        _ => format!("u8 {name}[{size}]"),
    }
}

/// On x86, a misaligned member sends a struct of any size to memory.
fn misaligned_members(size: u64) -> Vec<String> {
    let misaligned = "u16 misaligned[0] __attribute__((packed))".to_owned();
    vec!["u8 first".to_owned(), misaligned, array_of(Scalar::I8, "rest", size.saturating_sub(1))]
}

/// On x86, a second word that holds only padding takes no register. An inner struct's alignment makes the padding.
fn padded_members(word: Scalar, size: u64) -> Vec<String> {
    let (inner, number) = (if size >= 16 { 16 } else { 8 }, if word.is_float() { "f32" } else { "u8" });
    let head = (size > inner).then(|| array_of(word, "head", size - inner));
    let padded =
        format!("struct __attribute__((aligned({inner}))) {{ {number} first; }} padded __attribute__((packed))");
    head.into_iter().chain([padded]).collect()
}

/// The letter of the instruction set, for a function that is named by the Vector Function ABI.
fn variant_of(func: &Function) -> Option<char> {
    func.name.strip_prefix("_ZGV").filter(|_| func.linkage != Linkage::Internal)?.chars().next()
}

/// The macro of the only architecture on which the function exists.
pub fn guard(func: &Function) -> Option<&'static str> {
    variant_of(func).map(|letter| if letter == 'n' { "__aarch64__" } else { "__x86_64__" })
}

pub fn variant_attribute(func: &Function) -> Option<&'static str> {
    match variant_of(func)? {
        'c' => Some("target(\"avx\")"),
        'd' => Some("target(\"avx2\")"),
        'e' => Some("target(\"avx512f\")"),
        'n' => Some("aarch64_vector_pcs"),
        _ => None,
    }
}
