//! The table of operations to test.
//!
//! A case is IR that defines `%r`. It may use `%a`, `%b` and `%c`, vectors of its input type; `%m`, a mask; `%p` and `%j`,
//! a vector and a scalar of any `i32`; `%from`, the address of `%c`; and `%to`, where `%r` will go.
//! `T` is the input type, and `V` stands for `x` and the
//! length. A case that stores by itself defines no `%r`.

use compiler_core::Target;

pub const INTS: [&str; 4] = ["i8", "i16", "i32", "i64"];
pub const FLOATS: [&str; 2] = ["f32", "f64"];

pub struct Case {
    pub input: &'static str,
    /// The type of `%r`. It ends in `V` if that is a vector.
    pub result: String,
    pub body: String,
    pub lengths: std::ops::RangeInclusive<usize>,
}

pub fn bytes(scalar: &str, target: Target) -> usize {
    match scalar {
        "bool" => 1,
        "ptr" if target == Target::WasmSimd128 => 4,
        "ptr" => 8,
        _ => scalar[1..].parse::<usize>().unwrap() / 8,
    }
}

struct Table {
    cases: Vec<Case>,
    target: Target,
}

pub fn all(target: Target) -> Vec<Case> {
    let mut table = Table { cases: Vec::new(), target };
    INTS.into_iter().for_each(|ty| table.integers(ty));
    FLOATS.into_iter().for_each(|ty| table.floats(ty));
    for ty in INTS.into_iter().chain(FLOATS).chain(["ptr"]) {
        table.whole_vectors(ty);
        table.memory(ty);
    }
    table.pointers();
    table.cases
}

impl Table {
    fn add(&mut self, input: &'static str, result: &str, body: impl Into<String>) -> &mut Case {
        let body = body.into();
        let shortest = if body.contains("shuffle") { 2 } else { 1 };
        self.cases.push(Case { input, result: result.replace('T', input), body, lengths: shortest..=256 });
        self.cases.last_mut().unwrap()
    }

    fn each(&mut self, ty: &'static str, result: &str, words: &str, body: &str) {
        words.split(' ').for_each(|word| _ = self.add(ty, result, body.replace("OP", word)));
    }

    fn integers(&mut self, ty: &'static str) {
        let bits = 8 * bytes(ty, self.target);
        self.each(ty, "TV", "add sub mul and or xor shl lshr ashr smin smax umin umax", "%r = OP TV %a, %b");
        self.each(ty, "TV", "not popcount clz ctz", "%r = OP TV %a");
        self.each(ty, "boolV", "eq ne slt sle sgt sge ult ule ugt uge", "%r = OP TV %a, %b");
        self.each(ty, "TV", "shl lshr ashr", "%r = OP TV %a, 67");
        self.each(ty, "TV", "shl lshr ashr", "%s = extract T %b, %i; %n = splat TV %s; %r = OP TV %a, %n");
        self.add(ty, "TV", "%r = shl TV %a, LANES");
        self.each(ty, "TV", "udiv urem", "%d = umax TV %b, 1; %r = OP TV %a, %d");
        let safe = "%n = add TV %b, 1; %z = ule TV %n, 1; %d = select TV %z, 3, %b";
        self.each(ty, "TV", "sdiv srem", &format!("{safe}; %r = OP TV %a, %d"));
        let (least, most) = (-1i64 << (bits - 1), i64::MAX >> (64 - bits));
        for divisor in [1, 2, 7, 10, 64, -3, -8, least, most] {
            self.each(ty, "TV", "sdiv udiv srem urem", &format!("%r = OP TV %a, {divisor}"));
        }
        self.each(ty, "T", "add mul and or xor smin smax umin umax", "%r = reduce.OP T %a");
        self.each(ty, "TV", "sext zext", "%r = OP TV %m");
        self.each(ty, "TV", "add sub xor", "%n = OP TV %a, %b; %r = select TV %m, %n, %a");
        self.add(ty, "TV", "%n = add TV %a, 1; %r = select TV %m, %a, %n");
        self.each(ty, "TV", "0,%a %a,0 -1,%a", "%r = select TV %m, OP");
        for other in INTS.into_iter().filter(|&other| other != ty) {
            let casts = if bytes(other, self.target) * 8 > bits { "sext zext" } else { "trunc" };
            self.each(ty, &format!("{other}V"), casts, &format!("%r = OP {other}V %a"));
        }
        for float in FLOATS {
            self.each(ty, &format!("{float}V"), "sitofp uitofp", &format!("%r = OP {float}V %a"));
            for (cast, low, high) in [("fptosi", least as f64, -(least as f64)), ("fptoui", 0.0, -2.0 * least as f64)] {
                let fits = format!("%l = fge TV %a, {low:e}; %h = flt TV %a, {high:e}; %f = and boolV %l, %h");
                self.add(float, &format!("{ty}V"), format!("{fits}; %s = select TV %f, %a, 1.5; %r = {cast} {ty}V %s"));
            }
        }
        self.masks(ty);
    }

    /// `%k` is a mask that has the width of the input, and `%m` one that has another.
    fn masks(&mut self, ty: &'static str) {
        let mut add = |result: &str, body: &str| {
            let case = self.add(ty, result, format!("%k = ult TV %a, %c; {body}"));
            if body.contains("maskbits") {
                case.lengths = 1..=64;
            }
        };
        for op in ["and", "or", "xor"] {
            add("boolV", &format!("%n = not boolV %k; %r = {op} boolV %n, %m"));
            add("bool", &format!("%r = reduce.{op} bool %m"));
            add("bool", &format!("%n = {op} boolV %k, %m; %r = reduce.{op} bool %n"));
        }
        add("i64", "%r = maskbits %k");
        add("boolV", "%n = eq TV %a, %b; %r = select boolV %k, %m, %n");
        add("boolV", "%s = extract bool %m, 5; %r = select boolV %s, %k, %m");
        add("boolV", "%s = extract bool %k, %j; %r = splat boolV %s");
        add("boolV", "%s = extract bool %m, 1; %n = insert boolV %k, %s, %j; %r = insert boolV %n, true, 2");
        add("boolV", "%r = shuffle boolV %k, %m SHUFFLE");
        add("boolV", "%r = permute boolV %k, %p");
        add("boolV", "%r = call @invert(%k)");
        let carried = "%n = phi boolV [body: %k, again: %o]; %t = phi i32 [body: 0, again: %u]; %u = add i32 %t, 1";
        let step = "%v = eq TV %a, %b; %w = or boolV %n, %v; %o = xor boolV %w, %m; %z = slt i32 %u, %j";
        add(
            "TV",
            &format!(
                "jump again; again:; {carried}; {step}; branch %z, again, after; after:; %r = select TV %n, %a, %b"
            ),
        );
    }

    fn floats(&mut self, ty: &'static str) {
        self.each(ty, "TV", "fadd fsub fmul fdiv fmin fmax", "%r = OP TV %a, %b");
        self.each(ty, "TV", "fneg fabs sqrt floor ceil ftrunc nearest", "%r = OP TV %a");
        self.each(ty, "boolV", "feq fne flt fle fgt fge", "%r = OP TV %a, %b");
        self.each(ty, "T", "fadd fmul fmin fmax", "%r = reduce.OP T %a");
        self.each(ty, "TV", "flt fle fgt", "%k = OP TV %a, %b; %r = select TV %k, %a, %b");
        self.add(ty, "TV", "%p2 = fmul TV %a, %b; %r = fadd TV %p2, %c");
        if !matches!(self.target, Target::X86Sse4 | Target::WasmSimd128) {
            self.add(ty, "TV", "%r = fma TV %a, %b, %c");
        }
        let (other, int) = if ty == "f32" { ("f64", "i32") } else { ("f32", "i64") };
        self.add(ty, &format!("{other}V"), format!("%r = fresize {other}V %a"));
        self.add(ty, &format!("{int}V"), format!("%r = bitcast {int}V %a"));
        self.add(int, &format!("{ty}V"), format!("%r = bitcast {ty}V %a"));
    }

    fn whole_vectors(&mut self, ty: &'static str) {
        self.add(ty, "TV", "%r = select TV %m, %a, %b");
        self.add(ty, "TV", "%s = extract bool %m, 0; %r = select TV %s, %a, %b");
        self.each(ty, "TV", "3 %j", "%s = extract T %c, OP; %r = splat TV %s");
        self.each(ty, "TV", "-1 %j", "%s = extract T %c, 0; %r = insert TV %a, %s, OP");
        self.add(ty, "TV", "%r = shuffle TV %a, %c SHUFFLE");
        self.add(ty, "Tx2", "%r = shuffle Tx2 %a, %c [LAST, 0]");
        self.add(ty, "TV", "%w = shuffle TxDOUBLE %a, %c JOIN; %r = shuffle TV %w, %w SHUFFLE").lengths = 2..=128;
        self.add(ty, "TV", "%r = permute TV %c, %p");
        let swapped =
            "%x = call @swap(%a, %m, %c); %y = result TV %x [0]; %k = result boolV %x [1]; %z = result TV %x [2]";
        self.add(ty, "TV", format!("{swapped}; %r = select TV %k, %y, %z"));
    }

    fn memory(&mut self, ty: &'static str) {
        self.add(ty, "TV", "%l = load.masked TV %from, %m; %r = select TV %m, %l, %b");
        self.add(ty, "TV", "store.masked TV %to, %c, %m");
        let indices = "%x = and i32V %p, 127";
        let narrow = "%n = trunc i8V %x; %q = offset ptrV @c.T, %n * SIZE";
        let wide = "%n = zext i64V %x; %o = offset ptrV @c.T, %n * SIZE; %q = offset ptrV %o, 3 * SIZE";
        let nested = "%o = offset ptrV @c.T, %x * SIZE; %s = select ptrV %m, %o, null; %q = offset ptrV %s, %x * SIZE";
        for addresses in [narrow, wide, nested] {
            self.add(ty, "TV", format!("{indices}; {addresses}; %l = gather TV %q, %m; %r = select TV %m, %l, %b"));
        }
        self.add(ty, "TV", format!("{indices}; %q = offset ptrV @c.T, %x * SIZE; %r = gather TV %q, true"));
        self.each(
            ty,
            "TV",
            "%m true",
            "%x = and i32V %p, MASK; %q = offset ptrV %to, %x * SIZE; scatter TV %q, %c, OP",
        );
    }

    fn pointers(&mut self) {
        let int = if self.target == Target::WasmSimd128 { "i32" } else { "i64" };
        self.each("ptr", "boolV", "eq ne ult uge slt", "%r = OP TV %a, %b");
        self.add("ptr", &format!("{int}V"), format!("%r = bitcast {int}V %a"));
        for index in INTS {
            let body = "%s = load ptr @c.ptr; %o = offset ptrV %s, %a * OP; %r = offset ptrV %o, %j * 3";
            self.each(index, "ptrV", "1 8 -12 0", body);
        }
        for size in ["0", "1", "7", "31", "128", "200", "%n"] {
            let count = format!(
                "%l = and i32 %j, 127; %w = zext i64 %l; %n = {}",
                if int == "i32" { "trunc i32 %w" } else { "or i64 %w, 0" }
            );
            let moved = format!("%x = offset ptr %to, 3 * 1; copy %to, %from, 256; copy %x, %to, {size}");
            self.add("i8", "TV", format!("{count}; {moved}")).lengths = 256..=256;
            for byte in ["%s", "-86"] {
                self.add("i8", "TV", format!("{count}; %s = extract T %c, 0; fill %to, {byte}, {size}")).lengths =
                    256..=256;
            }
        }
    }
}
