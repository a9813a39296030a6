//! Writes a `setup()` and a `run()`, in C, for a file that has none.
//!
//! `run()` calls every exported function. Integers are taken for sizes, so they are chosen such that their product
//! still indexes the arrays; the arrays' integers are smaller still, so that they can serve as indices and divisors.

use super::pointees::Pointees;
use super::{Output, exported_globals};
use crate::ir::{FuncId, Global, Linkage, Module, Passing, Scalar};

const ELEMENTS: u64 = 1 << 18;
/// Elements before and after each array, for stencils.
const MARGIN: u64 = 1 << 12;

/// Each is a prime, so that every width leaves a tail.
const SIZE_OF_LINE: u64 = 4093;
const SIZE_OF_SQUARE: u64 = 251;
const SIZE_OF_CUBE: u64 = 61;

pub struct Made {
    pub driver: String,
    pub outputs: Vec<Output>,
    pub description: String,
}

#[derive(Default)]
struct Driver {
    declarations: String,
    setup: String,
    run: String,
    outputs: Vec<Output>,
    calls: Vec<String>,
}

pub fn make(module: &Module) -> Result<Made, String> {
    let mut driver = Driver::default();
    let mut pointees = Pointees::new(module);
    for (id, function) in &module.functions {
        if function.linkage == Linkage::Exported && function.is_defined() {
            let made = driver.call(module, id, &mut pointees);
            made.map_err(|cause| format!("cannot make inputs for {}(), because {cause}", function.name))?;
        }
    }
    for global in exported_globals(module).filter(|global| !global.constant) {
        driver.global(module, global)?;
    }
    let Driver { declarations, setup, run, outputs, calls } = driver;
    if calls.is_empty() || outputs.is_empty() {
        return Err("no exported function gives a result to compare".to_owned());
    }
    let driver = format!(
        "{declarations}static unsigned lanewise_seed;
static unsigned lanewise_next(void) {{ return (lanewise_seed = lanewise_seed * 1664525u + 1013904223u) >> 8; }}
void setup(void) {{
  lanewise_seed = 1;
{setup}}}
void run(void) {{
{run}}}
"
    );
    let description = format!(
        "{}. Arrays are seeded: floats lie between -1 and 1, and integers between 1 and {}",
        calls.join("; "),
        SIZE_OF_CUBE - 1
    );
    Ok(Made { driver, outputs, description })
}

impl Driver {
    fn call(&mut self, module: &Module, id: FuncId, pointees: &mut Pointees) -> Result<(), String> {
        let function = &module.functions[id];
        let (name, signature) = (&function.name, &function.signature);
        if signature.variadic_from.is_some() {
            return Err("it is variadic".to_owned());
        }
        let size = size_for(module, id);
        let (mut types, mut arguments, mut shown) = (Vec::new(), Vec::new(), Vec::new());
        for (index, param) in signature.params.iter().enumerate() {
            let known = pointees.param(id, index).and_then(|value| function.values[value].name.as_deref());
            let label = known.map_or_else(|| format!("argument{}", index + 1), str::to_owned);
            if param.ty.is_vector() || matches!(param.passing, Passing::ByValue(_) | Passing::Returned(_)) {
                return Err("it takes or returns a struct or a vector".to_owned());
            }
            let (argument, value) = match param.ty.scalar {
                Scalar::Ptr => {
                    let element = pointees.element(id, index).map_err(|cause| format!("`{label}` {cause}"))?;
                    (self.array(module, element, &label), format!("{}[{ELEMENTS}]", c_type(element)))
                }
                Scalar::F32 | Scalar::F64 => ("0.75".to_owned(), "0.75".to_owned()),
                Scalar::Bool | Scalar::I8 => ("1".to_owned(), "1".to_owned()),
                _ => (size.to_string(), size.to_string()),
            };
            types.push(c_type(param.ty.scalar));
            arguments.push(argument);
            shown.push(format!("{label} = {value}"));
        }

        // A call through a volatile pointer keeps the arguments unknown to every compiler.
        let returned = signature.call_type().scalar;
        let (result, types) = (c_type(returned), if types.is_empty() { "void".to_owned() } else { types.join(", ") });
        let pointer = format!("lanewise_call_{name}");
        self.declarations +=
            &format!("static {result} (*volatile {pointer})({types}) = ({result} (*)({types})){name};\n");
        if !matches!(returned, Scalar::Void | Scalar::Ptr) {
            let symbol = format!("lanewise_result_{name}");
            self.declarations += &format!("{result} {symbol};\n");
            self.run += &format!("  {symbol} =");
            let output = Output::new(&symbol, returned.bytes(module.target).into(), Some(returned));
            self.outputs.push(Output { label: format!("the result of {name}()"), ..output });
        }
        self.run += &format!("  {pointer}({});\n", arguments.join(", "));
        self.calls.push(format!("{name}({})", shown.join(", ")));
        Ok(())
    }

    /// Declares and fills an array, and gives the pointer to pass.
    fn array(&mut self, module: &Module, element: Scalar, label: &str) -> String {
        let symbol = format!("lanewise_array_{}", self.outputs.len());
        let count = ELEMENTS + 2 * MARGIN;
        self.declarations += &format!("_Alignas(64) {} {symbol}[{count}];\n", c_type(element));
        // The last element stays zero, which ends a string.
        self.fill(&symbol, element, count - 1);
        let output = Output::new(&symbol, count * u64::from(element.bytes(module.target)), Some(element));
        self.outputs.push(Output { label: label.to_owned(), origin: MARGIN, ..output });
        format!("{symbol} + {MARGIN}")
    }

    /// Every global is an output, and an array with no initializer is an input too.
    fn global(&mut self, module: &Module, global: &Global) -> Result<(), String> {
        if global.element == Some(Scalar::Ptr) {
            return Err(format!("cannot make what the global `{}` points to", global.name));
        }
        let Some(element) = global.element else { return Ok(()) };
        let count = global.size / u64::from(element.bytes(module.target).max(1));
        if count > 1 && global.bytes.iter().all(|&byte| byte == 0) {
            self.fill(&global.name, element, count);
        }
        self.outputs.push(Output::new(&global.name, global.size, global.element));
        Ok(())
    }

    fn fill(&mut self, symbol: &str, element: Scalar, count: u64) {
        let value = match element.is_float() {
            true => "lanewise_next() / 8388608.0 - 1.0".to_owned(),
            false => format!("1 + lanewise_next() % {}", SIZE_OF_CUBE - 1),
        };
        self.setup += &format!(
            "  for (long lanewise_i = 0; lanewise_i < {count}; lanewise_i++) (({} *)&{symbol})[lanewise_i] = {value};\n",
            c_type(element)
        );
    }
}

/// The value of the function's integer arguments.
fn size_for(module: &Module, id: FuncId) -> u64 {
    let integers = module.functions[id].signature.params.iter().filter(|param| param.ty.scalar.is_int()).count();
    let mut loops: Vec<_> = module.loops.values().map(|it| it.span).filter(|span| span.is_in_main_file()).collect();
    loops.sort();
    let has_nest = loops.windows(2).any(|pair| pair[0].contains(pair[1]));
    match integers {
        0 | 1 if !has_nest => SIZE_OF_LINE,
        0..=2 => SIZE_OF_SQUARE,
        _ => SIZE_OF_CUBE,
    }
}

fn c_type(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Void => "void",
        Scalar::Bool | Scalar::I8 => "char",
        Scalar::I16 => "short",
        Scalar::I32 => "int",
        Scalar::I64 => "long long",
        Scalar::F32 => "float",
        Scalar::F64 => "double",
        Scalar::Ptr => "void *",
    }
}
