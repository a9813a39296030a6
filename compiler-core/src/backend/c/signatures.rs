//! The C types of functions. Structs stay structs, so the C compiler applies its own machine's ABI.

use indexmap::IndexSet;

use super::expression::{CType, list};
use crate::ir::{Aggregate, Function, Linkage, Param, Passing, Scalar, Signature};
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
        let size = aggregate.size;
        let is_misaligned = aggregate.fields.iter().any(|&(offset, scalar)| !offset.is_multiple_of(bytes(scalar)));
        let mut members = match natural_members(aggregate) {
            Some(members) => members,
            None if is_misaligned => {
                ["u8 first", "u16 misaligned __attribute__((packed))", &format!("u8 rest[{}]", size - 3)]
                    .map(str::to_owned)
                    .to_vec()
            }
            None if size <= 16 && self.target.architecture() == Architecture::X86 => eightbytes(aggregate),
            None => vec![format!("u8 bytes[{size}]")],
        };
        if let Some(first) = members.first_mut() {
            *first += &format!(" __attribute__((aligned({})))", aggregate.align);
        }
        self.name(format!("{{ {}}}", members.iter().map(|member| format!("{member}; ")).collect::<String>()))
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

/// On x86, eight bytes that hold only floats travel in a vector register.
fn eightbytes(aggregate: &Aggregate) -> Vec<String> {
    let member = |start: u64| {
        let size = (aggregate.size - start).min(8);
        let inside = aggregate.fields.iter().filter(|(offset, _)| offset / 8 == start / 8);
        match inside.map(|(_, scalar)| scalar.is_float()).reduce(|a, b| a && b) {
            Some(true) => Some(format!("f32 at{start}[{}]", size / 4)),
            None if start > 0 && aggregate.align == 16 && !aggregate.fields.is_empty() => None,
            _ => Some(format!("u8 at{start}[{size}]")),
        }
    };
    (0..aggregate.size).step_by(8).filter_map(member).collect()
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
