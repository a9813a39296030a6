//! Prints globals, function headers and constants.

use super::body::Body;
use super::{Printer, comma_separated};
use crate::ir::syntax::{INLINING, LAUNCH_MASKS, LINKAGES, WITHDRAWALS, is_word_char, word_for};
use crate::ir::{
    Aggregate, Aligned, Convention, Function, Global, LaneParam, LaneSpec, Linkage, Module, Param, Passing, Scalar,
    Signature, SimdDeclaration, SimdDetail, SimdParam, Symbol, Type, eval, filled_runs, sign_extend,
};
use crate::source::Span;

const ELEMENTS_PER_LINE: usize = 8;

impl Printer<'_> {
    pub(super) fn global(&mut self, global: &Global) {
        let keyword = if global.constant { "constant" } else { "global" };
        let (linkage, name) = (linkage(global.linkage), word(&global.name));
        let mut text = format!("{linkage}{keyword} @{name} size {} align {}", global.size, global.align);
        if let Some(element) = global.element {
            text += &format!(" of {}", Type::from(element));
        }
        if !global.relocations.is_empty() {
            let entries = global.relocations.iter().map(|entry| {
                let addend = if entry.addend == 0 { String::new() } else { format!(" + {}", entry.addend) };
                format!("{}: {}{addend}", entry.offset, symbol(self.module, entry.symbol))
            });
            text += &format!(" pointers [{}]", comma_separated(entries));
        }
        let runs = filled_runs(&global.bytes);
        for (index, run) in runs.iter().enumerate() {
            text += if index == 0 { " = " } else { ", " };
            text.extend((run.start > 0).then(|| format!("at {} ", run.start)));
            match global.element.filter(|element| element.constant_bits() > 8) {
                Some(element) => self.elements(global.span, &global.bytes[run.clone()], element, &mut text),
                None => text += &quoted(&global.bytes[run.clone()]),
            }
        }
        self.line(global.span, text);
    }

    /// Appends to `line`, which is printed and begun anew if they need several.
    fn elements(&mut self, span: Span, bytes: &[u8], element: Scalar, line: &mut String) {
        let size = element.bytes(self.module.target) as usize;
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        let row = |bytes: &[u8]| comma_separated(bytes.chunks(size).map(|bytes| literal(element, number(bytes))));
        if bytes.len() <= size * ELEMENTS_PER_LINE {
            return line.push_str(&format!("[{}]", row(bytes)));
        }
        self.line(span, std::mem::replace(line, "]".to_owned()) + "[");
        for bytes in bytes.chunks(size * ELEMENTS_PER_LINE) {
            self.line(span, format!("  {},", row(bytes)));
        }
    }

    pub(super) fn function(&mut self, func: &Function) {
        let mut body = Body::new(self, func);
        let names = if func.is_defined() { &body.names.params[..] } else { &[] };
        let signature = signature(&func.signature, names);
        let mut header = format!("{}func @{}{signature}", linkage(func.linkage), word(&func.name));
        let words = word_for(INLINING, &func.inlining).into_iter().chain(func.is_uncalled.then_some("uncalled"));
        let words = words.chain(func.withdrawal.and_then(|cause| word_for(WITHDRAWALS, &cause)));
        let attributes = words.map(str::to_owned);
        for attribute in attributes.chain(func.simd.iter().map(simd)).chain(func.lanes.iter().map(lanes)) {
            header += &format!(" {attribute}");
        }
        if func.is_defined() {
            body.printer.line(func.span, header + " {");
            body.print();
            self.line(Span::NONE, "}".to_owned());
        } else {
            self.line(func.span, header);
        }
    }
}

fn linkage(linkage: Linkage) -> String {
    word_for(LINKAGES, &linkage).map(|word| format!("{word} ")).unwrap_or_default()
}

pub fn signature(signature: &Signature, names: &[String]) -> String {
    let name = |at| names.get(at).map(|name| format!("%{name}: ")).unwrap_or_default();
    let mut params: Vec<_> = signature.params.iter().enumerate().map(|(at, each)| name(at) + &param(each)).collect();
    if let Some(named) = signature.variadic_from {
        params.insert(params.len().min(named as usize), "...".to_owned());
    }
    match &signature.returns[..] {
        [] => format!("({})", params.join(", ")),
        [only] => format!("({}) -> {}", params.join(", "), param(only)),
        several => format!("({}) -> ({})", params.join(", "), comma_separated(several.iter().map(param))),
    }
}

fn param(Param { ty, passing }: &Param) -> String {
    match passing {
        Passing::Plain => ty.to_string(),
        Passing::SignExtended => format!("{ty} signed"),
        Passing::ZeroExtended => format!("{ty} unsigned"),
        Passing::Restrict => format!("{ty} restrict"),
        Passing::ByValue(layout) => format!("{ty} byvalue {}", aggregate(layout)),
        Passing::Returned(layout) => format!("{ty} returned {}", aggregate(layout)),
    }
}

fn aggregate(Aggregate { size, align, fields, unusual }: &Aggregate) -> String {
    let passed = unusual.as_ref().map(|Convention { registers, align }| {
        format!(" passed {} align {align}", registers.as_deref().map_or("memory".to_owned(), scalars))
    });
    format!("size {size} align {align} {}{}", scalars(fields), passed.unwrap_or_default())
}

fn scalars(scalars: &[(u64, Scalar)]) -> String {
    let scalars = scalars.iter().map(|&(offset, scalar)| format!("{offset}: {}", Type::from(scalar)));
    format!("[{}]", comma_separated(scalars))
}

fn simd_detail(detail: &SimdDetail) -> String {
    let unsigned = if detail.unsigned { " unsigned" } else { "" };
    let pointee = detail.pointee_bytes.map(|bytes| format!(" pointee {bytes}")).unwrap_or_default();
    let aligned = match detail.aligned {
        Aligned::No => String::new(),
        Aligned::ByDefault => " aligned default".to_owned(),
        Aligned::To(bytes) => format!(" aligned {bytes}"),
    };
    format!("{unsigned}{pointee}{aligned}")
}

fn simd(declaration: &SimdDeclaration) -> String {
    let params = declaration.params.iter().map(|param| match param {
        SimdParam::Varying => "varying".to_owned(),
        SimdParam::Uniform => "uniform".to_owned(),
        SimdParam::Linear(step) => format!("linear {step}"),
        SimdParam::LinearBy { param, unit } => format!("linear param {param} * {unit}"),
    });
    let params = params.zip(&declaration.details).map(|(shape, detail)| shape + &simd_detail(detail));
    let simdlen = declaration.simdlen.map(|width| format!(" simdlen {width}")).unwrap_or_default();
    let masked = declaration.masked.map_or("", |masked| if masked { " inbranch" } else { " notinbranch" });
    format!("simd({}){simdlen}{masked}", comma_separated(params))
}

fn lanes(spec: &LaneSpec) -> String {
    let params = spec.params.iter().map(|param| match *param {
        LaneParam::Uniform => "uniform".to_owned(),
        LaneParam::Varying => "varying".to_owned(),
        LaneParam::Strided { stride, align, signed_exact, unsigned_exact } => {
            let align = if align == 0 { String::new() } else { format!(" align {}", 1u64 << align.min(63)) };
            let signed = if signed_exact { " nsw" } else { "" };
            let unsigned = if unsigned_exact { " nuw" } else { "" };
            format!("stride {stride}{align}{signed}{unsigned}")
        }
    });
    let launch = word_for(LAUNCH_MASKS, &spec.launch).unwrap_or_default();
    format!("lanes {} {launch} ({})", spec.width, comma_separated(params))
}

pub fn symbol(module: &Module, symbol: Symbol) -> String {
    let name = match symbol {
        Symbol::Function(id) => module.functions.get(id).map(|func| &func.name),
        Symbol::Global(id) => module.globals.get(id).map(|global| &global.name),
    };
    format!("@{}", name.map_or("?".to_owned(), |name| word(name)))
}

pub fn literal(ty: Scalar, bits: u64) -> String {
    match ty {
        Scalar::Bool => (bits != 0).to_string(),
        Scalar::F32 | Scalar::F64 if eval::to_f64(ty, bits).is_nan() => format!("{bits:#x}"),
        Scalar::F32 => format!("{:?}", f32::from_bits(bits as u32)),
        Scalar::F64 => format!("{:?}", f64::from_bits(bits)),
        Scalar::Ptr if bits == 0 => "null".to_owned(),
        _ => sign_extend(bits, ty.constant_bits()).to_string(),
    }
}

/// A name, in quotes if it needs them.
pub fn word(name: &str) -> String {
    if !name.is_empty() && name.chars().all(is_word_char) { name.to_owned() } else { quoted(name.as_bytes()) }
}

fn quoted(bytes: &[u8]) -> String {
    let escaped = bytes.iter().map(|&byte| match byte {
        0 => "\\0".to_owned(),
        b'\n' => "\\n".to_owned(),
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
