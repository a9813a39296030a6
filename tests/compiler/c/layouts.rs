//! Random structs and unions have the layout that gcc gives them, and their bit-fields hold the same values.

use std::fmt::Write;
use std::path::Path;

use fastrand::Rng;

use super::programs::{TARGETS, assert_prints_as_with_gcc};

const INTEGERS: [(&str, u32); 6] =
    [("char", 8), ("unsigned char", 8), ("short", 16), ("int", 32), ("unsigned", 32), ("long", 64)];

/// Appends the record `T<number>`, and a function that prints all that can be seen of it.
fn record(number: usize, random: &mut Rng, source: &mut String) {
    let (mut members, mut checks) = (String::new(), String::new());
    for index in 0..random.usize(1..7) {
        let (ty, bits) = INTEGERS[random.usize(..INTEGERS.len())];
        let attribute =
            ["__attribute__((packed))", "__attribute__((aligned(4)))"].get(random.usize(..16)).unwrap_or(&"");
        match random.u32(..8) {
            0 if index > 0 => write!(members, "{ty} : {};", random.u32(..=bits) * random.u32(..2)),
            1 if number > 0 => write!(members, "T{} m{index} {attribute};", random.usize(..number)),
            2 => write!(members, "{ty} m{index}[{}] {attribute};", random.u32(1..4)),
            _ => {
                let value = random.i64(..);
                write!(
                    checks,
                    "SHOW(t.m{index} = {value}); t.m{index} ^= 5; dump(&t, sizeof t); SHOW(t.m{index} < 0);"
                )
                .unwrap();
                write!(
                    checks,
                    "{{ static T{number} s = {{.m{index} = {value}}}; dump(&s, sizeof s); SHOW(s.m{index}); }}"
                )
                .unwrap();
                write!(members, "{ty} m{index} : {} {attribute};", random.u32(1..=bits))
            }
        }
        .unwrap();
    }
    let keyword = if random.u32(..6) == 0 { "union" } else { "struct" };
    let attribute = if random.u32(..4) == 0 { "__attribute__((packed))" } else { "" };
    let pack = ["1", "2", "4"].get(random.usize(..12)).unwrap_or(&"");
    writeln!(source, "#pragma pack({pack})\ntypedef {keyword} {attribute} {{ {members} }} T{number};").unwrap();
    let sizes = format!("SHOW(sizeof t); SHOW(_Alignof(T{number}));");
    writeln!(source, "void f{number}(void) {{ static T{number} t; {sizes} {checks} }}").unwrap();
}

#[test]
fn random_records_are_laid_out_as_gcc_does() {
    const RECORDS: usize = 60;
    let mut source = r#"#include "show.h"
        __attribute__((noinline)) void dump(void *object, int size) {
          for (int i = 0; i < size; i++) printf("%02x", ((unsigned char *)object)[i]);
        }
    "#
    .to_owned();
    let mut random = Rng::with_seed(6);
    (0..RECORDS).for_each(|number| record(number, &mut random, &mut source));
    let calls: String = (0..RECORDS).map(|number| format!("f{number}();")).collect();
    source += &format!("int main(void) {{ {calls} }}");
    for target in TARGETS {
        assert_prints_as_with_gcc(Path::new("random records"), &source, target);
    }
}
