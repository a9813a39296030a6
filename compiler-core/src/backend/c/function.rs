//! One function: its heading, its variables, and the values that pass along its edges.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::body::Body;
use super::expression::{Binding, CType, Expr, list};
use super::names::{Scope, symbol_label};
use super::registers::MaskTypes;
use super::unit::Unit;
use super::usage::Usage;
use super::{data, signatures};
use crate::backend::expand::constant_lanes;
use crate::backend::layout::stack_alignment;
use crate::backend::listing::Line;
use crate::ir::{Block, FuncId, Function, Inlining, Linkage, Op, Passing, Scalar, SlotId, Value};

/// A longer expression gets a variable.
const MAX_FOLDED_LENGTH: usize = 56;

pub struct Writer<'u, 'm> {
    pub unit: &'u mut Unit<'m>,
    pub func: &'m Function,
    pub body: Body,
    pub usage: Usage,
    pub params: Vec<String>,
    masks: &'m MaskTypes,
    scope: Scope,
    slots: SecondaryMap<SlotId, String>,
    /// How to read each value, and the variables that this names.
    values: SecondaryMap<Value, Option<(Expr, Vec<Value>)>>,
    /// The variables that the expression under way names.
    reads: Vec<Value>,
}

pub fn prototype(unit: &mut Unit, id: FuncId) -> String {
    let (func, name) = (&unit.module.functions[id], &unit.names.functions[id]);
    let is_internal = func.linkage == Linkage::Internal;
    let noinline = matches!(func.inlining, Inlining::Never | Inlining::Opaque).then_some("noinline");
    // Its callers may be variants that exist only on another architecture.
    let unused = (is_internal && unit.has_variants).then_some("unused");
    let attributes = list(noinline.into_iter().chain(unused).chain(signatures::variant_attribute(func)));
    format!(
        "{}{}{}{};\n",
        if is_internal { "static " } else { "" },
        unit.structs.declare(&func.signature, name, &[]),
        symbol_label(name, &func.name, func.linkage),
        if attributes.is_empty() { attributes } else { format!(" __attribute__(({attributes}))") }
    )
}

pub fn define<'m>(unit: &mut Unit<'m>, id: FuncId, masks: &'m MaskTypes) -> Vec<Line> {
    let func = &unit.module.functions[id];
    let mut writer = Writer {
        unit,
        func,
        masks,
        body: Body::new(func.span),
        usage: Usage::new(func),
        params: Vec::new(),
        scope: Scope::default(),
        slots: SecondaryMap::new(),
        values: SecondaryMap::new(),
        reads: Vec::new(),
    };
    writer.receive_parameters();
    writer.declare_slots();
    writer.blocks();

    let Writer { unit, body, params, .. } = writer;
    let start = match signatures::variant_attribute(func) {
        Some(attribute) => format!("__attribute__(({attribute})) "),
        None if func.linkage == Linkage::Internal => "static ".to_owned(),
        None => String::new(),
    };
    let heading = unit.structs.declare(&func.signature, &unit.names.functions[id], &params);
    let heading = Line { text: format!("{start}{heading} {{"), span: func.span };
    [heading].into_iter().chain(body.finish()).chain([Line::plain("}")]).collect()
}

impl Writer<'_, '_> {
    fn name(&mut self, wanted: &str) -> String {
        self.scope.unique(wanted, &self.unit.names.file)
    }

    fn receive_parameters(&mut self) {
        let func = self.func;
        let mut leaves = vec![None; func.signature.params.len()];
        for (value, inst) in &func.values {
            if let Op::Param(at) = inst.op
                && func.signature.params[at as usize].ty == inst.ty
            {
                leaves[at as usize] = Some(value);
            }
        }
        for (param, leaf) in func.signature.params.iter().zip(leaves) {
            let is_result = matches!(param.passing, Passing::Returned(_));
            let wanted = leaf.and_then(|leaf| func[leaf].name.as_deref());
            let name = self.name(wanted.unwrap_or(if is_result { "result" } else { "arg" }));
            let expr = match &param.passing {
                Passing::ByValue(_) | Passing::Returned(_) => {
                    Expr { step: 0, ..Expr::new(format!("&{name}"), CType::POINTER, Binding::Prefix) }
                }
                _ if func.name == "main" && param.ty.scalar == Scalar::Ptr => {
                    Expr { step: 0, ..Expr::atom(&name, CType::POINTER) }
                }
                _ => Expr::atom(&name, CType::of_param(param)),
            };
            if let Passing::Returned(aggregate) = &param.passing {
                self.body.line(format!("{} {name} = {{}};", self.unit.structs.of(aggregate)));
            }
            match leaf.filter(|&leaf| self.usage.is_used(leaf)) {
                Some(leaf) => self.values[leaf] = Some((expr, Vec::new())),
                None => self.body.line(format!("(void){name};")),
            }
            self.params.push(name);
        }
    }

    fn declare_slots(&mut self) {
        for id in self.func.used_slots() {
            let slot = &self.func[id];
            let name = self.name(&slot.name);
            self.body.span = slot.span;
            self.body.line(format!("_Alignas({}) u8 {name}[{}];", stack_alignment(slot), slot.size));
            self.body.line(format!("lw_any_contents({name});"));
            self.slots[id] = name;
        }
    }

    /// The type to hold a value in, if its expression leaves a choice.
    pub fn preferred_type(&self, value: Value) -> CType {
        let ty = self.func.ty(value);
        match self.masks[value] {
            Some(scalar) if ty.is_vector() => CType::of(ty.with_scalar(scalar)),
            _ if ty.scalar.is_int() => CType::of(ty).with_sign(self.usage.prefers_unsigned(value)),
            _ => CType::of(ty),
        }
    }

    /// The type that the first operand to have one is held in. Constants take any.
    pub fn common_type(&self, operands: &[Value]) -> CType {
        let held = operands.iter().find_map(|&operand| self.values[operand].as_ref());
        held.map_or_else(|| CType::of(self.func.ty(operands[0])), |(expr, _)| expr.ty)
    }

    pub fn get(&mut self, value: Value) -> Expr {
        self.get_as(value, self.common_type(&[value]))
    }

    pub fn get_as(&mut self, value: Value, ty: CType) -> Expr {
        if let Some(mut lanes) = constant_lanes(self.func, value) {
            if ty.is_vector() && self.func.ty(value).scalar == Scalar::Bool {
                lanes.iter_mut().for_each(|lane| *lane = lane.wrapping_neg());
            }
            return Expr::constant(ty, &lanes);
        }
        let expr = match self.func[value].op {
            Op::Global(id) => data::address(self.unit, id),
            Op::Function(id) => Expr::atom(&self.unit.names.functions[id], CType::POINTER).cast(CType::POINTER),
            Op::Slot(id) => Expr { step: 0, ..Expr::atom(&self.slots[id], CType::POINTER) },
            _ => {
                let (expr, reads) = self.values[value].as_ref().expect("a value is written before its users");
                self.reads.extend(reads);
                reads.iter().for_each(|&variable| self.body.mention(variable));
                expr.clone()
            }
        };
        expr.convert(ty)
    }

    fn add_variable(&mut self, value: Value, ty: CType, prefix: String) {
        let name = self.name(self.func[value].name.as_deref().unwrap_or_default());
        self.body.add_variable(value, prefix, name.clone());
        self.values[value] = Some((Expr::atom(name, ty), vec![value]));
    }

    pub fn instructions(&mut self, block: Block) {
        let func = self.func;
        for &value in &func[block].insts[func.phis(block).len()..] {
            self.body.span = func[value].span;
            self.reads.clear();
            let Some(expr) = self.operation(value) else { continue };
            if self.usage.can_fold(value) && expr.text.len() <= MAX_FOLDED_LENGTH {
                self.values[value] = Some((expr, std::mem::take(&mut self.reads)));
            } else if self.usage.is_used(value) {
                let prefix = match &func[value].op {
                    Op::Call(signature) if signature.returns.len() > 1 => self.unit.structs.result(signature) + " ",
                    _ => expr.ty.declare(""),
                };
                self.add_variable(value, expr.ty, prefix);
                self.body.assign(value, &expr.text);
            } else {
                let is_call = matches!(func[value].op, Op::Call(_));
                self.body.line(format!(
                    "{}{expr};",
                    if is_call || func.ty(value).scalar == Scalar::Void { "" } else { "(void)" }
                ));
            }
        }
    }

    /// Assigns the phis of `to`, as if all at once: one that a later assignment reads gets its new value last.
    pub fn pass_values(&mut self, from: Block, to: Block) {
        let func = self.func;
        let moves = func.phis(to).iter().map(|&phi| (phi, self.usage.incoming(func, phi, from)));
        let moves: Vec<_> = moves.filter(|(phi, incoming)| phi != incoming).collect();
        let mut last_read = FxHashMap::default();
        for (at, &(phi, incoming)) in moves.iter().enumerate() {
            last_read.extend(self.values[incoming].iter().flat_map(|(_, reads)| reads).map(|&read| (read, at)));
            if self.values[phi].is_none() {
                let ty = self.preferred_type(phi);
                self.add_variable(phi, ty, ty.declare(""));
            }
        }
        let mut delayed = Vec::new();
        for (at, &(phi, incoming)) in moves.iter().enumerate() {
            let expr = self.get_as(incoming, self.preferred_type(phi));
            if last_read.get(&phi).is_some_and(|&reader| reader > at) {
                let name = self.name(&format!("next_{}", func[phi].name.as_deref().unwrap_or("value")));
                self.body.line(format!("{} = {expr};", expr.ty.declare(&name)));
                delayed.push((phi, name));
            } else {
                self.body.assign(phi, &expr.text);
            }
        }
        delayed.into_iter().for_each(|(phi, name)| self.body.assign(phi, &name));
    }

    pub fn goto(&mut self, block: Block) {
        let (scope, file) = (&mut self.scope, &self.unit.names.file);
        self.body.goto(block, || scope.unique(&self.func[block].name, file));
    }

    pub fn write_return(&mut self, values: &[Value], is_last: bool) {
        let signature = &self.func.signature;
        let results =
            values.iter().zip(&signature.returns).map(|(&value, result)| self.get_as(value, CType::of_param(result)));
        let results = list(results);
        let line = match values.len() {
            _ if signatures::returned(signature).is_some() => format!("return {};", self.params[0]),
            0 if is_last => return,
            0 => "return;".to_owned(),
            1 => format!("return {results};"),
            _ => format!("return ({}){{{results}}};", self.unit.structs.result(signature)),
        };
        self.body.line(line);
    }
}
