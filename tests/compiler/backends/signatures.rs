//! Random signatures, over random structs and unions: bit-fields, packing, alignment, empty members and `...`.
//!
//! The source is for [`super::abi`], where gcc's code and Lanewise's call each other.

use std::fmt::Write;

use fastrand::Rng;

const INTEGERS: [(&str, u32); 7] = [
    ("signed char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 64),
];

/// Records with more scalars than this are not nested in others, so that most stay small enough for registers.
const MOST_NESTED_LEAVES: usize = 4;

/// A scalar in a value.
#[derive(Clone)]
struct Leaf {
    /// What follows the value's name, such as `.m0[1]`.
    path: String,
    /// How many bits of a number it holds, whatever its sign.
    bits: u32,
}

#[derive(Clone)]
struct CType {
    name: String,
    leaves: Vec<Leaf>,
    /// Whether it ends in an array of no given length, and so cannot be a member.
    is_flexible: bool,
}

impl CType {
    fn scalar(name: &str, bits: u32) -> Self {
        Self { name: name.to_owned(), leaves: vec![Leaf { path: String::new(), bits }], is_flexible: false }
    }

    fn leaves_under(&self, prefix: &str) -> Vec<Leaf> {
        self.leaves.iter().map(|leaf| Leaf { path: format!("{prefix}{}", leaf.path), bits: leaf.bits }).collect()
    }
}

struct Generator {
    random: Rng,
    records: Vec<CType>,
    text: String,
}

/// Defines `MY(check)`, which calls `functions` functions named `THEIR(…)`.
pub fn random_signatures(seed: u64, functions: usize) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), records: Vec::new(), text: String::new() };
    (0..functions).for_each(|_| generator.record());
    (0..functions).for_each(|number| generator.function(number));
    let calls: String = (0..functions).map(|number| format!("MY(call{number})(); ")).collect();
    format!("{}void MY(check)(void) {{ {calls}}}\n", generator.text)
}

impl Generator {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn attribute(&mut self, rarity: u32) -> String {
        match self.random.u32(..2 * rarity) {
            0 => " __attribute__((packed))".to_owned(),
            1 => format!(" __attribute__((aligned({})))", self.pick(&[2, 4, 8, 16, 16, 16, 32, 64])),
            _ => String::new(),
        }
    }

    fn number(&mut self) -> CType {
        let (name, bits) =
            if self.one_in(3) { self.pick(&[("float", 24), ("double", 53)]) } else { self.pick(&INTEGERS) };
        CType::scalar(name, bits - 1)
    }

    fn record(&mut self) {
        let is_union = self.one_in(6);
        let float =
            self.one_in(2).then(|| self.pick(&["float", "float", "double"])).map(|name| CType::scalar(name, 23));
        let (mut members, mut leaves) = (String::new(), Vec::new());
        for index in 0..self.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5]) {
            let (member, inside) = self.member(&format!("m{index}"), float.as_ref(), !leaves.is_empty());
            members += &format!("{member}{}; ", self.attribute(14));
            // A union holds one member at a time.
            if !is_union || leaves.is_empty() {
                leaves.extend(inside);
            }
        }
        let is_flexible = !is_union && !leaves.is_empty() && self.one_in(12);
        if is_flexible {
            let element = float.unwrap_or_else(|| self.number());
            write!(members, "{} rest[]; ", element.name).unwrap();
        }
        let (name, keyword) = (format!("T{}", self.records.len()), if is_union { "union" } else { "struct" });
        let pack = if self.one_in(10) { self.pick(&["1", "2", "4"]) } else { "" };
        let attribute = self.attribute(7);
        writeln!(self.text, "#pragma pack({pack})\ntypedef {keyword}{attribute} {{ {members}}} {name};").unwrap();
        let align = self.pick(&[16, 32]);
        writeln!(self.text, "typedef {name} Aligned{name} __attribute__((aligned({align})));").unwrap();
        self.records.push(CType { name, leaves, is_flexible });
    }

    /// A bit-field with no name needs a member before it: a record of nothing else is undefined.
    fn member(&mut self, name: &str, float: Option<&CType>, may_pad: bool) -> (String, Vec<Leaf>) {
        let (integer, bits) = self.pick(&INTEGERS);
        let width = if self.one_in(3) { self.pick(&[8, 16, 32]).min(bits) } else { self.random.u32(2..=bits) };
        let nestable = |record: &&CType| record.leaves.len() <= MOST_NESTED_LEAVES && !record.is_flexible;
        let inner: Vec<_> = self.records.iter().filter(nestable).cloned().collect();
        let element = match float {
            _ if !inner.is_empty() && self.one_in(4) => self.pick(&inner),
            Some(float) if !self.one_in(12) => float.clone(),
            _ => self.number(),
        };
        match self.random.u32(..20) {
            0 if may_pad => (format!("{integer} : 0"), Vec::new()),
            1 if may_pad => (format!("{integer} : {width}"), Vec::new()),
            2 => (format!("struct {{}} {name}"), Vec::new()),
            3..7 => {
                let length = self.pick(&[0, 1, 2, 2, 3]);
                let leaves = (0..length).flat_map(|at| element.leaves_under(&format!(".{name}[{at}]")));
                (format!("{} {name}[{length}]", element.name), leaves.collect())
            }
            7..12 if float.is_none() => {
                (format!("{integer} {name} : {width}"), vec![Leaf { path: format!(".{name}"), bits: width - 1 }])
            }
            _ => (format!("{} {name}", element.name), element.leaves_under(&format!(".{name}"))),
        }
    }

    /// Statements that fill the variable, and those that check it.
    fn contents(&mut self, name: &str, ty: &CType) -> (String, String) {
        let (mut fill, mut check) = (String::new(), String::from("1"));
        for Leaf { path, bits } in &ty.leaves {
            let value = self.random.u64(1..1 << bits);
            write!(fill, "{name}{path} = {value}; ").unwrap();
            write!(check, " && {name}{path} == {value}").unwrap();
        }
        (fill, format!("EXPECT({check}); "))
    }

    /// Function `number` returns the record of that number, and takes it too.
    fn function(&mut self, number: usize) {
        let own = self.records[number].clone();
        let count = self.random.usize(1..16);
        let named = if self.one_in(2) { self.random.usize(1..=count) } else { usize::MAX };
        let (mut params, mut args) = (Vec::new(), Vec::new());
        let (mut callee, mut caller) = (String::new(), String::new());
        for at in 0..count {
            // What `...` takes, and the parameter before it, must not be promoted.
            let ty = match self.random.u32(..8) {
                0 | 1 => own.clone(),
                2 | 3 => self.records[self.random.usize(..self.records.len())].clone(),
                _ if at + 1 < named => self.number(),
                _ => self.pick(&[CType::scalar("int", 31), CType::scalar("long", 63), CType::scalar("double", 52)]),
            };
            let (name, CType { name: type_name, .. }) = (format!("a{at}"), &ty);
            let (fill, check) = self.contents(&name, &ty);
            if at < named {
                // A typedef's alignment must not move the argument. gcc's own `va_arg` gets that wrong.
                let alias = if type_name.starts_with('T') && self.one_in(10) { "Aligned" } else { "" };
                params.push(format!("{alias}{type_name} {name}"));
            } else {
                write!(callee, "{type_name} {name} = va_arg(list, {type_name}); ").unwrap();
            }
            callee += &check;
            write!(caller, "static {type_name} {name}; {fill}").unwrap();
            args.push(name);
        }
        if named <= count {
            params.push("...".to_owned());
            callee = format!("va_list list; va_start(list, a{}); {callee}va_end(list); ", named - 1);
        }
        let (params, args, result) = (params.join(", "), args.join(", "), &own.name);
        let (fill, check) = self.contents("r", &own);
        writeln!(
            self.text,
            "{result} THEIR(f{number})({params});\n\
             {result} MY(f{number})({params}) {{ {callee}static {result} r; {fill}return r; }}\n\
             void MY(call{number})(void) {{ {caller}{result} r = THEIR(f{number})({args}); {check}}}"
        )
        .unwrap();
    }
}
