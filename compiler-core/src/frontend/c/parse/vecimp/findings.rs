//! What the report says of instances, lengths and layouts.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::frontend::c::parse::parser::Parser;
use crate::frontend::c::parse::state::vecimp::Use;
use crate::frontend::c::tree::Variable;
use crate::frontend::c::types::{RecordId, Type, declare};
use crate::report;
use crate::source::Span;

/// A picture of more members than this helps nobody.
const MOST_MEMBERS: usize = 64;

#[derive(Default)]
pub struct Findings {
    pub instances: Vec<report::Instance>,
    pub lengths: Vec<report::VariableLength>,
    pub layouts: Vec<report::Layout>,
}

impl<'a> Parser<'a, '_> {
    pub fn note_use(&mut self, variable: Variable, span: Span) {
        let (name, ty) = self.unit.describe(variable);
        if self.vecimp.is_on && span.is_in_main_file() && ty.function().is_none() {
            let found = Use { name, variable, span, context: self.context().lanes };
            match self.vecimp.current {
                Some(index) => self.vecimp.instances[index].uses.push(found),
                None => self.vecimp.global_uses.push(found),
            }
        }
    }

    pub(super) fn signature(&self, index: usize) -> String {
        let (function, types) = (self.type_of(index), &self.unit.types);
        let params = function.params.iter();
        let params =
            params.map(|param| declare(param.ty, param.local.map_or("", |id| self.unit.locals[id].name), types));
        let params = params.chain(function.variadic.then(|| "...".to_owned())).collect::<Vec<_>>().join(", ");
        let name = self.unit.symbols[self.vecimp.instances[index].symbol].name;
        declare(function.result, &format!("{name}({})", if params.is_empty() { "void" } else { &params }), types)
    }

    pub fn findings(&self, mut used: Vec<usize>) -> Findings {
        let symbol = |index: usize| &self.unit.symbols[self.vecimp.instances[index].symbol];
        used.retain(|&index| symbol(index).span.is_in_main_file());
        used.sort_by_key(|&index| (symbol(index).span.start, !symbol(index).is_exported()));
        // An exported function has a twin for calls from this file, which passes its vectors in registers.
        let mut seen = FxHashSet::default();
        used.retain(|&index| seen.insert((self.signature(index), self.vecimp.instances[index].context)));
        let instances = used.iter().map(|&index| report::Instance {
            function: symbol(index).name.to_owned(),
            location: self.sources.locate(symbol(index).span),
            signature: self.signature(index),
            context: self.vecimp.instances[index].context.into(),
            exported: symbol(index).is_exported(),
        });
        let mut findings = Findings { instances: instances.collect(), ..Findings::default() };

        let in_functions = used.iter().enumerate().map(|(at, &index)| (Some(at), &self.vecimp.instances[index].uses));
        let mut drawn = FxHashMap::<RecordId, usize>::default();
        for (instance, uses) in [(None, &self.vecimp.global_uses)].into_iter().chain(in_functions) {
            let mut uses = uses.clone();
            // An initializer may have been read twice, and the second time counts.
            uses.reverse();
            uses.sort_by_key(|found| found.span.start);
            uses.dedup_by_key(|found| (found.span, found.name));
            for Use { name, variable, span, context } in uses {
                let ty = self.unit.describe(variable).1;
                let record = ty.levels().last().and_then(|ty| Some((ty.record()?, ty)));
                let layout = record.filter(|&(_, ty)| self.unit.types.is_complete(ty)).map(|(id, ty)| {
                    *drawn.entry(id).or_insert_with(|| {
                        findings.layouts.push(self.draw(ty));
                        findings.layouts.len() - 1
                    })
                });
                findings.lengths.push(report::VariableLength {
                    name: name.to_owned(),
                    location: self.sources.locate(span),
                    type_name: declare(ty, "", &self.unit.types),
                    length: self.unit.types.length_of(ty).into(),
                    context: context.into(),
                    instance,
                    layout,
                });
            }
        }
        findings
    }

    fn draw(&self, record: Type<'a>) -> report::Layout {
        let types = &self.unit.types;
        let (mut members, mut pending) = (Vec::new(), vec![(String::new(), 0, record)]);
        while members.len() < MOST_MEMBERS
            && let Some((name, offset, ty)) = pending.pop()
        {
            if ty.is_scalar() {
                let element = declare(ty.with_lanes(1).unqualified(), "", types);
                let (element_bytes, length) = (ty.scalar().bytes(types.target), ty.lanes.into());
                members.push(report::LayoutMember { name, offset, element, element_bytes, length });
                continue;
            }
            let parts = types.parts(ty).take(MOST_MEMBERS + 1).enumerate();
            let parts = parts.filter(|(_, (_, part))| types.size_of(*part).is_some_and(|size| size > 0));
            let parts = parts.map(|(index, (at, part))| {
                let name = match types.layout(ty).map(|layout| layout.members[index].field.name) {
                    Some(Some(member)) if name.is_empty() => member.to_owned(),
                    Some(Some(member)) => format!("{name}.{member}"),
                    Some(None) => name.clone(),
                    None => format!("{name}[{index}]"),
                };
                (name, offset + at, part)
            });
            pending.extend(parts.collect::<Vec<_>>().into_iter().rev());
        }
        members.sort_by_key(|member| member.offset);
        let (type_name, bytes) = (declare(record.unqualified(), "", types), types.size_of(record).unwrap_or(0));
        report::Layout { type_name, bytes, members, truncated: !pending.is_empty() }
    }
}
