//! Random control-flow graphs, most of them irreducible, against the interpreter.

use std::fmt::Write;

use super::machine::{Machine, test_on_every_machine};

const GRAPHS: usize = 60;

test_on_every_machine!(any_graph_takes_the_same_path);

fn any_graph_takes_the_same_path(machine: Machine) {
    let mut random = fastrand::Rng::with_seed(7);
    let mut text = format!("global @out size {} align 4\n", 4 * GRAPHS);
    let mut calls = String::new();
    for number in 0..GRAPHS {
        text += &function(number, &graph(2 + number / 3, &mut random));
        writeln!(calls, "%r{number} = call @f{number}({number})\n%o{number} = offset ptr @out, {number} * 4").unwrap();
        writeln!(calls, "store i32 %o{number}, %r{number}").unwrap();
    }
    if let Some((expected, found)) =
        machine.interpret_and_run(&format!("{text}func @run() {{\nentry:\n{calls}return\n}}\n"))
    {
        assert_eq!(expected, found, "{machine}");
    }
}

/// Each block's two successors, which may be one. Block `count` is the exit, and every block can be reached.
fn graph(count: usize, random: &mut fastrand::Rng) -> Vec<[usize; 2]> {
    let mut successors = |block: usize| {
        let near = random.usize(block.saturating_sub(3)..=count.min(block + 3));
        let other = if random.u8(..4) == 0 { random.usize(..count) } else { near };
        if random.bool() { [block + 1, other] } else { [other, block + 1] }
    };
    (0..count).map(&mut successors).collect()
}

/// Hashes the path that it takes. Two values change places on every edge, and the fuel forces it forward in the end.
fn function(number: usize, graph: &[[usize; 2]]) -> String {
    let mut text = format!("func @f{number}(%seed: i32) -> i32 noinline {{\nentry:\njump b0\n");
    for block in 0..=graph.len() {
        writeln!(text, "b{block}:").unwrap();
        for (name, first, next) in
            [("x", "%seed", "y"), ("y", "1", "hash"), ("z", "2", "w"), ("w", "3", "z"), ("fuel", "200", "less")]
        {
            let sources = (0..graph.len()).filter(|&from| graph[from].contains(&block));
            let incoming = sources.map(|from| format!("b{from}: %{next}{from}"));
            let incoming: Vec<_> = incoming.chain((block == 0).then(|| format!("entry: {first}"))).collect();
            writeln!(text, "%{name}{block} = phi i32 [{}]", incoming.join(", ")).unwrap();
        }
        let step = "%sum# = add i32 %x#, %z#\n%mixed# = mul i32 %sum#, 1664525\n%hash# = add i32 %mixed#, #\n";
        let choice = "%less# = sub i32 %fuel#, 1\n%fresh# = sgt i32 %fuel#, 0\n%odd# = slt i32 %hash#, 0\n%stray# = and bool %fresh#, %odd#\n";
        let exit = match graph.get(block) {
            None => "return %hash#\n".to_owned(),
            Some([then, otherwise]) if then == otherwise => format!("jump b{then}\n"),
            Some([then, otherwise]) if *then == block + 1 => {
                format!("%on# = not bool %stray#\nbranch %on#, b{then}, b{otherwise}\n")
            }
            Some([then, otherwise]) => format!("branch %stray#, b{then}, b{otherwise}\n"),
        };
        text += &[step, choice, &exit].concat().replace('#', &block.to_string());
    }
    text + "}\n"
}
