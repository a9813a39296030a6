//! Makes random kernels that are well defined, and compute the same on every target and at every width.

mod expressions;
mod functions;
mod grids;
mod marked;
mod statements;
mod unmarked;
mod variables;

use fastrand::Rng;

use crate::program::{self, Kernel};
use crate::tree::{Node, Sort, Type, definition, statement};
use functions::Helpers;
use variables::Place;

pub fn kernel(seed: u64) -> Kernel {
    let mut random = Rng::with_seed(seed);
    let types = (0..random.usize(1..=3)).map(|_| Type::ALL[random.usize(..Type::ALL.len())]).chain([Type::I32]);
    let (types, name) = (types.collect(), program::name(seed));
    let mut generator = Generator { random, types, names: 0, helpers: Helpers::default(), scope: Scope::default() };
    let helpers = generator.helpers(&name);
    let body = generator.kernel_body();
    let text = format!("$__attribute__((noinline)) static void {name}(void) {{\n$}}\n");
    Kernel { seed, code: Node::new(Sort::Fixed, text, [helpers, body]) }
}

struct Generator {
    random: Rng,
    /// A kernel keeps to a few types, so that values meet without a conversion.
    types: Vec<Type>,
    names: u32,
    helpers: Helpers,
    scope: Scope,
}

/// What the code being generated can see and do. The variable `i`, which numbers the iterations, is always there, and
/// is in `0..64`.
#[derive(Clone, Default)]
struct Scope {
    places: Vec<Place>,
    /// They stand at the top of the body, so that no jump passes over one.
    declarations: Vec<Node>,
    /// The counters of inner loops, which stay within `-32..32`.
    counters: Vec<String>,
    /// Statements with a hole for an expression of some type, such as the updates of reductions.
    updates: Vec<(String, Type)>,
    /// With whether each has been placed.
    labels: Vec<(String, bool)>,
    returns: Option<Type>,
    can_break: bool,
    can_continue: bool,
    /// There are no calls, lane operations or private objects, any of which keeps a loop from being refilled.
    in_registers: bool,
    loop_depth: u32,
    index_depth: u32,
    statements_left: u32,
    calls_left: u32,
}

/// Whether an expression may differ from lane to lane.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// Made of variables that are only ever assigned such expressions. They may still vary through control flow.
    Uniform,
    Any,
}

impl Generator {
    fn kernel_body(&mut self) -> Node {
        self.scope = Scope::default();
        let count = match self.below(8) {
            0 => self.pick(&[0, 1, 16, 32, 64]),
            1 => self.below(65),
            _ => 3 + self.below(20),
        };
        let hidden = if self.chance(85) { " + zero" } else { "" };
        let mut parts = vec![definition("n", format!("const int n = {count}{hidden};"), [])];
        for _ in 0..3 {
            let (name, ty) = (self.name("fixed"), self.ty());
            let value = self.constant(ty);
            parts.push(definition(&name, format!("const {ty} {name} = zero ? 0 : $;"), [value]));
            self.scope.places.push(Place::constant(&name, ty));
        }
        parts.push(self.marked_loop());
        if self.chance(40) {
            parts.push(self.unmarked_loop());
        }
        if self.chance(5) {
            parts.push(self.grid_nest());
        }
        Node::list(parts)
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn below(&mut self, limit: u32) -> u32 {
        self.random.u32(..limit)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize].clone()
    }

    fn ty(&mut self) -> Type {
        if self.chance(10) { self.pick(&Type::ALL) } else { self.pick(&self.types.clone()) }
    }

    fn integer_type(&mut self) -> Type {
        std::iter::repeat_with(|| self.ty()).find(|ty| !ty.is_float()).unwrap_or(Type::I32)
    }

    fn shape(&mut self) -> Shape {
        if self.chance(35) { Shape::Uniform } else { Shape::Any }
    }
}

/// A statement that adds a variable to the kernel's result.
fn record(variable: &str, ty: Type) -> Node {
    statement(format!("record(bits_{ty}({variable}));"), [])
}
