//! Prints globals, function headers and constants.

use super::body::Body;
use super::printer::{Printer, comma_separated};
use super::words::{literal, quoted, signature, symbol, word};
use crate::ir::syntax::{INLINING, LAUNCH_MASKS, LINKAGES, WITHDRAWALS, word_for};
use crate::ir::{
    Aligned, Function, Global, LaneParam, LaneSpec, Linkage, Scalar, SimdDeclaration, SimdDetail, SimdParam, Type,
    filled_runs,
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
