//! Chooses the functions to call, and puts together all that is needed to call them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::driver::{self, ALLOCATORS, LANES_OF, shown_name};
use super::model::{Callee, Made, MadeGlobal, Survey};
use super::places::{Member, PlaceId};
use super::terms::Wiring;
use super::{arena, settings, uses};
use crate::compiler::compile_instrumented;
use crate::frontend::c::interface::{Definition, Interface, TypeForm, Variable};
use crate::frontend::c::interface_of;
use crate::harness::output::Output;
use crate::ir::{FuncId, GlobalId, Linkage, Module, Op, Passing, Scalar};
use crate::options::Options;
use crate::report::Report;
use crate::source::{Sources, Span};

pub struct Driven {
    pub source: String,
    pub defines: Vec<String>,
    pub made: Made,
    /// The static arrays inside functions, to which a result may point.
    pub outputs: Vec<Output>,
}

pub enum Refusal {
    Source(String),
    Setting(String),
}

/// `report` is that of the source with these options.
pub fn drive(source: &str, options: &Options, given: &[String], report: &Report) -> Result<Driven, Refusal> {
    let (text, interface, module, sources) =
        read(source, options).ok_or_else(|| Refusal::Source("no driver can be added to this source".to_owned()))?;
    let is_vectorized = |span: Span| {
        let (location, file) = (sources.locate(span), sources.included_name(span.file));
        let mut wanted = report.regions.iter().filter(|region| region.vectorized || region.marked);
        wanted.any(|region| region.location == location && region.file == file)
            || span.is_in_main_file() && location.line as usize > source.lines().count()
    };
    let mut made = Made {
        pointer_bytes: module.target.pointer_bytes().into(),
        allocates: module.functions.values().any(|it| !it.is_defined() && ALLOCATORS.contains(&it.name.as_str())),
        last_line: source.lines().count() as u32,
        ..Made::default()
    };
    let entries = choose_entries(&interface, &module, &is_vectorized, &mut made)?;
    let named: BTreeSet<_> = entries.iter().flat_map(|&(_, id)| uses::reach(&module, id).1).collect();
    let globals = add_globals(&interface, &module, &named, &mut made);
    entries.iter().for_each(|(function, _)| add_callee(&interface, function, &mut made));

    let (set, warnings) = settings::apply(&mut made.places, source, given).map_err(Refusal::Setting)?;
    made.warnings = warnings;
    for global in &mut made.globals {
        let name = &made.places[global.place].path;
        global.is_input |= set.iter().any(|&place| made.places[place].path.split('.').next() == Some(name));
    }
    for (index, &(_, id)) in entries.iter().enumerate() {
        made.callees[index].survey = survey(&module, id, index, &globals, &mut made, &is_vectorized);
    }

    let returns_pointer = |callee: &Callee| callee.result.as_ref().is_some_and(|it| made.places[it.place].has_pointers);
    let statics = named.iter().filter(|id| !globals.contains_key(id)).map(|&id| &module.globals[id]);
    let statics =
        statics.filter(|it| it.linkage == Linkage::Internal && !it.constant && it.element != Some(Scalar::Ptr));
    let outputs = statics.filter(|_| made.callees.iter().any(returns_pointer)).map(Output::of).collect();
    let functions: Vec<_> = entries.iter().map(|&(function, _)| function).collect();
    let defines =
        options.defines.iter().cloned().chain(driver::allocator_defines().filter(|_| made.allocates)).collect();
    Ok(Driven { source: text + &driver::driver(&made, &functions), defines, made, outputs })
}

/// The source with a loop around each `declare simd` function, and that as the front end and the simplifier see it.
fn read(source: &str, options: &Options) -> Option<(String, Interface, Module, Sources)> {
    let mut interface = interface_of(source, options)?;
    let loops: String = interface.functions.iter().filter_map(|it| driver::lanes_of(it, &interface)).collect();
    let mut text = format!("{source}\n\n");
    if !loops.is_empty()
        && let Some(extended) = interface_of(&format!("{text}{loops}"), options)
    {
        (text, interface) = (text + &loops, extended);
    }
    let mut seen = None;
    let scalar = Options { vectorize: false, keep_stages: false, ..options.clone() };
    compile_instrumented(&text, &scalar, &mut |module, sources| seen = Some((module.clone(), sources.clone())));
    seen.map(|(module, sources)| (text, interface, module, sources))
}

/// The functions that reach a vectorized or marked loop; if there is none, all that can be called.
fn choose_entries<'i>(
    interface: &'i Interface,
    module: &Module,
    is_vectorized: &dyn Fn(Span) -> bool,
    made: &mut Made,
) -> Result<Vec<(&'i Definition, FuncId)>, Refusal> {
    let outermost = module.functions.iter().filter(|(_, it)| it.linkage == Linkage::Exported || it.is_uncalled);
    let defined = outermost.filter_map(|(id, func)| {
        let is_it = |it: &&Definition| it.span == func.span && func.name.split('.').next() == Some(&it.name);
        Some((interface.functions.iter().find(is_it)?, id))
    });
    let has_vector_loop = |&(_, entry): &(&Definition, FuncId)| {
        let reached = uses::reach(module, entry).0.into_keys().map(|id| &module.functions[id]);
        reached.into_iter().any(|func| {
            let is_wanted = |op: &Op| matches!(*op, Op::LoopMark(id) if is_vectorized(module.loops[id].span));
            func.has_vectors() || func.insts().any(|(_, inst)| is_wanted(&func[inst].op))
        })
    };
    let (mut wanted, others): (Vec<_>, Vec<_>) = defined.partition(has_vector_loop);
    if wanted.is_empty() {
        wanted = others;
    }
    wanted.sort_by_key(|(function, _)| function.span);
    wanted.retain(|(function, _)| {
        let obstacle = obstacle(interface, function);
        made.uncallable.extend(obstacle.clone().map(|cause| (shown_name(&function.name).to_owned(), cause)));
        obstacle.is_none()
    });
    match (wanted.is_empty(), made.uncallable.first()) {
        (true, Some((name, cause))) => {
            Err(Refusal::Source(format!("cannot make inputs for {name}(), because {cause}")))
        }
        (true, None) => Err(Refusal::Source("there is no function to call".to_owned())),
        (false, _) => Ok(wanted),
    }
}

fn obstacle(interface: &Interface, function: &Definition) -> Option<String> {
    let is_function = |param: &&Variable| matches!(interface.types[param.ty].form, TypeForm::Pointer(to) if matches!(interface.types[to].form, TypeForm::Function));
    match function.params.iter().find(is_function) {
        _ if function.is_variadic => Some("it is variadic".to_owned()),
        _ if function.has_vectors => Some("it takes or returns a vector".to_owned()),
        callback => callback.map(|param| format!("`{}` is a function", param.name)),
    }
}

/// Gives the index of each in [`Made::globals`].
fn add_globals(
    interface: &Interface,
    module: &Module,
    named: &BTreeSet<GlobalId>,
    made: &mut Made,
) -> FxHashMap<GlobalId, usize> {
    let mut indices = FxHashMap::default();
    for &id in named {
        let Some(global) = interface.globals.iter().find(|it| it.name == module.globals[id].name) else { continue };
        indices.insert(id, made.globals.len());
        let place = made.places.add(interface, &global.name, global.ty);
        made.globals.push(MadeGlobal { place, is_input: !global.is_initialized });
    }
    indices
}

fn add_callee(interface: &Interface, function: &Definition, made: &mut Made) {
    let mut frame_bytes = 0_u64;
    let mut member = |name: &str, variable: &Variable| {
        let (offset, place) = (frame_bytes, made.places.add(interface, name, variable.ty));
        frame_bytes = (offset + made.places[place].size).next_multiple_of(arena::ALIGNMENT as u64);
        Member { name: name.to_owned(), offset, place }
    };
    let is_wrapper = function.name.starts_with(LANES_OF);
    let name_of =
        |param: &'_ Variable| if is_wrapper { shown_name(&param.name).to_owned() } else { param.name.clone() };
    let params = function.params.iter().map(|param| member(&name_of(param), param)).collect();
    let has_result = !matches!(interface.types[function.result.ty].form, TypeForm::Void);
    let result = has_result.then(|| member("", &function.result));
    let name = shown_name(&function.name).to_owned();
    made.callees.push(Callee { name, frame_bytes, params, result, survey: Survey::default() });
}

fn survey(
    module: &Module,
    entry: FuncId,
    callee: usize,
    globals: &FxHashMap<GlobalId, usize>,
    made: &mut Made,
    is_vectorized: &dyn Fn(Span) -> bool,
) -> Survey {
    let first = module.functions[entry].signature.params.first();
    let hidden = u32::from(first.is_some_and(|param| matches!(param.passing, Passing::Returned(_))));
    let params: Vec<PlaceId> = made.callees[callee].params.iter().map(|param| param.place).collect();
    let wiring = Wiring {
        params: (hidden..).zip(params).map(|(index, place)| ((entry, index), place)).collect(),
        globals: globals.iter().map(|(&id, &index)| (id, made.globals[index].place)).collect(),
        ..Wiring::default()
    };
    let (survey, named) = uses::survey(module, entry, wiring, &mut made.places, is_vectorized);
    Survey { globals: named.iter().filter_map(|id| globals.get(id).copied()).collect(), ..survey }
}
