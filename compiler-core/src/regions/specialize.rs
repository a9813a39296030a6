//! Gives each call that a region has not inlined a lane function of its own, made for the shapes of its arguments.

use rustc_hash::FxHashMap;

use super::{Source, prepare};
use crate::ir::{FuncId, Function, LaneParam, LaneSpec, LaunchMask, Linkage, Module, Op, Type};
use crate::lanes::{Shape, Shapes};
use crate::plan::Decision;
use crate::report::DecisionKind;

pub struct Specializer<'a> {
    source: &'a Source<'a>,
    made: FxHashMap<(FuncId, LaneSpec), FuncId>,
    /// The lane functions that have been made but not yet taken, with the decisions made in preparing them.
    pub new: Vec<(FuncId, Vec<Decision>)>,
}

impl<'a> Specializer<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, made: FxHashMap::default(), new: Vec::new() }
    }

    /// Points the calls in `caller` at lane functions, and returns those.
    pub fn specialize_calls(
        &mut self,
        module: &mut Module,
        caller: FuncId,
        shapes: &Shapes,
        decisions: &mut Vec<Decision>,
    ) -> Vec<FuncId> {
        let func = &module.functions[caller];
        let width = func.lanes.as_ref().expect("the caller is a lane function").width;
        let calls: Vec<_> =
            func.insts().map(|(_, inst)| inst).filter(|&inst| matches!(func[inst].op, Op::Call(_))).collect();
        let mut callees = Vec::new();
        for call in calls {
            let func = &module.functions[caller];
            let span = func[call].span;
            let Some(scalar) = self
                .source
                .module
                .direct_callee(func, call)
                .filter(|&id| self.source.module.functions[id].can_run_in_lanes())
            else {
                let text = match func.callee(call).map(|id| &module.functions[id].name) {
                    Some(name) => format!("`{name}` has no vector form here, so it runs once for each active lane"),
                    None => "a target that is not known here is called once for each active lane".to_owned(),
                };
                decisions.push(Decision::new(DecisionKind::Call, span, text));
                continue;
            };
            let params: Vec<_> = func[call].args[1..].iter().map(|&arg| self.promise(scalar, shapes[arg])).collect();
            let text = format!(
                "`{}` is called once for all lanes, in a version for ({})",
                module.functions[scalar].name,
                describe(&params)
            );
            decisions.push(Decision::new(DecisionKind::Call, span, text));

            let callee = self.lane_function(module, scalar, LaneSpec { width, params, launch: LaunchMask::Any });
            let signature = module.functions[callee].signature.clone();
            let func = &mut module.functions[caller];
            (func[call].op, func[call].args[0]) = (Op::Call(signature), func.leaf(Op::Function(callee), Type::PTR));
            callees.push(callee);
        }
        callees
    }

    /// A recursion could make a new stride at every level, so it passes none.
    fn promise(&self, callee: FuncId, shape: Shape) -> LaneParam {
        let loses_stride = self.source.calls.is_recursive(callee) && !shape.is_uniform();
        if loses_stride { LaneParam::Varying } else { Shape { align: 0, ..shape }.into() }
    }

    fn lane_function(&mut self, module: &mut Module, scalar: FuncId, spec: LaneSpec) -> FuncId {
        *self.made.entry((scalar, spec.clone())).or_insert_with(|| {
            let mut decisions = Vec::new();
            let id = module.add_derived(lane_version(self.source, scalar, spec, &mut decisions));
            self.new.push((id, decisions));
            id
        })
    }
}

/// A prepared copy of a whole function, to run in lanes.
pub(super) fn lane_version(source: &Source, scalar: FuncId, spec: LaneSpec, decisions: &mut Vec<Decision>) -> Function {
    let mut func = source.module.functions[scalar].clone();
    func.name += ".lanes";
    (func.linkage, func.lanes) = (Linkage::Internal, Some(spec));
    func.simd.clear();
    prepare::prepare(&mut func, source, decisions);
    func
}

fn describe(params: &[LaneParam]) -> String {
    let word = |param: &LaneParam| match param {
        LaneParam::Uniform => "uniform".to_owned(),
        LaneParam::Strided { stride, .. } => format!("stride {stride}"),
        LaneParam::Varying => "varying".to_owned(),
    };
    params.iter().map(word).collect::<Vec<_>>().join(", ")
}
