//! Writes the C that is appended to the source.

use std::collections::BTreeSet;

use super::arena::{ALIGNMENT, GLOBAL_WORDS, Header, frame_word, global_word};
use super::model::{Callee, Made};
use super::places::Form;
use crate::frontend::c::interface::{Definition, Interface, TypeForm, Variable};
use crate::ir::SimdParam;

/// Readies the arena and the globals.
pub const START: &str = "lanewise_start";
/// Makes the calls that the arena has frames for.
pub const RUN: &str = "lanewise_run";
/// Copies the globals into the arena.
pub const COLLECT: &str = "lanewise_collect";
/// Keeps a copy of the inputs, which [`RESTORE`] goes back to.
pub const SAVE: &str = "lanewise_save";
pub const RESTORE: &str = "lanewise_restore";
/// Checks an access. It is there only if [`PROBE_MACRO`] is defined.
pub const LOCATE: &str = "lanewise_locate";
pub const PROBE_MACRO: &str = "LANEWISE_PROBE";

const PREFIX: &str = "lanewise_";
/// How the name of a loop around a `declare simd` function starts.
pub const LANES_OF: &str = "lanewise_lanes_of_";
/// The driver has its own version of each.
pub const ALLOCATORS: [&str; 6] = ["malloc", "calloc", "realloc", "aligned_alloc", "posix_memalign", "free"];

const RUNTIME: &str = include_str!("runtime.h");

/// Whether a function is the driver's own, and holds none of the user's code.
pub fn is_runtime(function: &str) -> bool {
    function.starts_with(PREFIX) && !function.starts_with(LANES_OF)
}

/// The name that the user knows a function or a parameter of the driver's by.
pub fn shown_name(name: &str) -> &str {
    name.strip_prefix(LANES_OF).or(name.strip_prefix(PREFIX)).unwrap_or(name)
}

pub fn allocator_defines() -> impl Iterator<Item = String> {
    ALLOCATORS.into_iter().map(|name| format!("{name}={PREFIX}{name}"))
}

/// A marked loop that calls a `declare simd` function, which has no loop of its own to run it in lanes.
pub fn lanes_of(function: &Definition, interface: &Interface) -> Option<String> {
    let simd = function.simd.as_ref().filter(|_| !function.is_variadic && !function.has_vectors)?;
    let declare = |variable: &Variable, declarator: &str| Some(variable.spelling.as_ref()?.replace('@', declarator));
    let (mut params, mut arguments) = (vec!["int lanewise_calls".to_owned()], Vec::new());
    for (param, shape) in function.params.iter().zip(&simd.params) {
        let name = &param.name;
        let is_varying = *shape == SimdParam::Varying;
        params.push(declare(param, &if is_varying { format!("(*{name})") } else { name.clone() })?);
        let unit = match interface.types[param.ty].form {
            TypeForm::Pointer(to) => interface.types[to].size.max(1) as i64,
            _ => 1,
        };
        arguments.push(match *shape {
            SimdParam::Varying => format!("{name}[lanewise_i]"),
            SimdParam::Uniform => name.clone(),
            SimdParam::Linear(step) => format!("{name} + lanewise_i * {}", step / unit),
            SimdParam::LinearBy { param, .. } => {
                format!("{name} + lanewise_i * {}", function.params.get(param as usize)?.name)
            }
        });
    }
    let mut call = format!("{}({})", function.name, arguments.join(", "));
    if !matches!(interface.types[function.result.ty].form, TypeForm::Void) {
        params.push(declare(&function.result, "(*lanewise_results)")?);
        call = format!("lanewise_results[lanewise_i] = {call}");
    }
    let simdlen = simd.simdlen.map(|width| format!(" simdlen({width})")).unwrap_or_default();
    Some(format!(
        "void {LANES_OF}{}({}) {{\n#pragma omp simd{simdlen}\n  for (int lanewise_i = 0; lanewise_i < lanewise_calls; \
         lanewise_i++) {call};\n}}\n",
        function.name,
        params.join(", ")
    ))
}

/// `functions` are the definitions of the callees.
pub fn driver(made: &Made, functions: &[&Definition]) -> String {
    let names = made.globals.iter().map(|global| &made.places[global.place].path);
    let addresses: String = names.clone().map(|name| format!("(char *)&{name}, ")).collect();
    let sizes: String = made.globals.iter().map(|global| format!("{}, ", made.places[global.place].size)).collect();
    // A call through a volatile pointer keeps the arguments unknown to every compiler.
    let pointer = |(index, it): (usize, &&Definition)| {
        format!("static __typeof__({0}) *volatile {PREFIX}callee{index} = {0};\n", it.name)
    };
    let pointers: String = functions.iter().enumerate().map(pointer).collect();
    let calls = made.callees.iter().zip(functions).enumerate();
    let calls: String = calls.map(|(index, (callee, function))| call(made, index, callee, function)).collect();

    let words = [
        ("ALIGNMENT", ALIGNMENT),
        ("BASE", Header::Base as usize),
        ("BYTES", Header::Bytes as usize),
        ("BLOCKS", Header::Blocks as usize),
        ("HEAP", Header::Heap as usize),
        ("TOP", Header::Top as usize),
        ("WANTED", Header::Wanted as usize),
        ("POINTERS", Header::Pointers as usize),
        ("FIRST_GLOBAL", global_word(made, 0)),
        ("GLOBAL_WORDS", GLOBAL_WORDS),
        ("GLOBALS", made.globals.len()),
    ];
    let words = words.into_iter().chain(made.allocates.then_some(("ALLOCATES", 1)));
    let constants: String = words.map(|(name, value)| format!("#define LANEWISE_{name} {value}\n")).collect();
    format!(
        "static char *const lanewise_globals[] = {{{addresses}0}};\n\
         static const __SIZE_TYPE__ lanewise_sizes[] = {{{sizes}0}};\n\
         {pointers}static char *lanewise_arena;\n{constants}\
         void {RUN}(void) {{\n  char *lanewise_frame;\n{calls}}}\n{}{RUNTIME}",
        undefine_plain_names()
    )
}

fn call(made: &Made, index: usize, callee: &Callee, function: &Definition) -> String {
    let at = |offset: u64| format!("(lanewise_frame + {offset})");
    let argument = |(member, param): (&super::places::Member, &Variable)| {
        let is_pointer = matches!(made.places[member.place].form, Form::Pointer(_));
        let ty =
            param.spelling.as_ref().filter(|_| !is_pointer).map_or("void **".to_owned(), |ty| ty.replace('@', "*"));
        format!("*({ty}){}", at(member.offset))
    };
    let arguments: Vec<_> = callee.params.iter().zip(&function.params).map(argument).collect();
    let call = format!("{PREFIX}callee{index}({})", arguments.join(", "));
    let statement = match &callee.result {
        Some(result) => format!(
            "__typeof__({call}) lanewise_result = {call};\n    \
             __builtin_memcpy({}, &lanewise_result, sizeof lanewise_result);",
            at(result.offset)
        ),
        None => format!("{call};"),
    };
    let offset = format!("((unsigned long long *)lanewise_arena)[{}]", frame_word(index));
    format!("  if ({offset}) {{\n    lanewise_frame = lanewise_arena + {offset};\n    {statement}\n  }}\n")
}

/// The program may have a macro of any name that the runtime uses.
fn undefine_plain_names() -> String {
    let code = RUNTIME.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_plain = |word: &&str| word.starts_with(|c: char| c.is_ascii_lowercase()) && !word.starts_with(PREFIX);
    words.filter(is_plain).collect::<BTreeSet<_>>().into_iter().map(|name| format!("#undef {name}\n")).collect()
}
