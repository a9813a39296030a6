//! Turns Cranelift's debugging notation into what a reader of assembly expects.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::listing::Line;

pub struct Names {
    /// Each `userextname`'s symbol, and whether it is reached without the global offset table.
    pub symbols: Vec<(String, bool)>,
    /// The target of each `bl`, in order.
    pub callees: Vec<String>,
    /// Whether arguments may lie between the stack pointer and the local variables.
    pub has_stack_arguments: bool,
}

const OPPOSITE_BRANCHES: [[&str; 2]; 17] = [
    ["jz", "jnz"],
    ["jl", "jnl"],
    ["jle", "jnle"],
    ["jb", "jnb"],
    ["jbe", "jnbe"],
    ["js", "jns"],
    ["jp", "jnp"],
    ["jo", "jno"],
    ["cbz", "cbnz"],
    ["tbz", "tbnz"],
    ["b.eq", "b.ne"],
    ["b.lt", "b.ge"],
    ["b.le", "b.gt"],
    ["b.lo", "b.hs"],
    ["b.ls", "b.hi"],
    ["b.mi", "b.pl"],
    ["b.vs", "b.vc"],
];

pub fn tidy(lines: Vec<Line>, names: Names) -> Vec<Line> {
    let mut callees = names.callees.iter();
    let mut split = Vec::new();
    for Line { text, span } in lines {
        let text = text.split(";;").next().unwrap_or_default();
        for part in text.split(';').map(str::trim).filter(|part| !part.is_empty()) {
            let (mnemonic, operands) = part.split_once(' ').unwrap_or((part, ""));
            let callee = if part == "bl 0" { callees.next() } else { None };
            let operands = callee.map_or(operands.trim(), String::as_str);
            split.push(Line { text: instruction(mnemonic, operands, &names), span });
        }
    }
    let mut lines = straighten(split);
    lines.iter_mut().for_each(|line| line.text = layout(&line.text));
    lines
}

fn instruction(mnemonic: &str, operands: &str, names: &Names) -> String {
    let locals = if names.has_stack_arguments { "locals+" } else { "" };
    let operands = operands.replace("<offset:1>+", locals).replace("+(%rsp)", "(%rsp)").replace("#trap=", "trap.");
    let operands = operands.replace("(%rip)", "constant(%rip)");
    let Some((before, after)) = operands.split_once("userextname") else {
        return format!("{} {operands}", if mnemonic == "j" { "jmp" } else { mnemonic }).trim_end().to_owned();
    };
    let digits = after.find(|c: char| !c.is_ascii_digit()).unwrap_or(after.len());
    let symbol = after[..digits].parse().ok().and_then(|index: usize| names.symbols.get(index));
    let (name, is_local) = symbol.map_or(("?", false), |(name, is_local)| (name, *is_local));
    let (before, after) = (before.trim_end_matches("User("), after[digits..].trim_start_matches([')', '+', '0']));
    match mnemonic {
        "load_ext_name" if is_local => format!("leaq {name}(%rip){after}"),
        "load_ext_name" => format!("movq {name}@GOTPCREL(%rip){after}"),
        _ if mnemonic.starts_with("load_ext_name") => format!("ldr {before}={name}"),
        _ => format!("{mnemonic} {before}{name}{after}"),
    }
}

fn label(line: &Line) -> Option<&str> {
    line.text.strip_prefix("block")?.strip_suffix(':')
}

/// The instruction up to its target, and the target's number.
fn branch(line: &Line) -> Option<(&str, &str)> {
    line.text.rsplit_once(" label").filter(|(_, number)| number.parse::<u32>().is_ok())
}

fn jump(line: &Line) -> Option<&str> {
    branch(line).filter(|(head, _)| matches!(*head, "jmp" | "b")).map(|(_, number)| number)
}

/// Does to the text what Cranelift does to the code as it emits it: no jump leads to another, or to the next line.
fn straighten(lines: Vec<Line>) -> Vec<Line> {
    let forwarding =
        lines.windows(2).filter_map(|pair| Some((label(&pair[0])?.to_owned(), jump(&pair[1])?.to_owned())));
    let mut forwarding: FxHashMap<_, _> = forwarding.filter(|(from, _)| from != "0").collect();
    // Chains and cycles of empty blocks are rare, and are left as they are.
    let chained: FxHashSet<_> = forwarding.values().filter(|to| forwarding.contains_key(*to)).cloned().collect();
    forwarding.retain(|from, _| !chained.contains(from));

    let mut kept: Vec<Line> = Vec::new();
    let mut lines = lines.into_iter();
    while let Some(mut line) = lines.next() {
        if label(&line).is_some_and(|number| forwarding.contains_key(number)) {
            lines.next();
            continue;
        }
        if let Some((head, to)) = branch(&line).and_then(|(head, number)| Some((head, forwarding.get(number)?))) {
            line.text = format!("{head} label{to}");
        }
        if let Some(number) = label(&line) {
            fall_through(&mut kept, number);
        }
        kept.push(line);
    }
    let targets: FxHashSet<_> = kept.iter().filter_map(branch).map(|(_, number)| number.to_owned()).collect();
    kept.retain(|line| label(line).is_none_or(|number| targets.contains(number)));
    kept
}

fn fall_through(lines: &mut Vec<Line>, next: &str) {
    let Some(far) = lines.last().and_then(jump).map(str::to_owned) else { return };
    if far != next {
        let [.., conditional, _] = &mut lines[..] else { return };
        let Some((head, _)) = branch(conditional).filter(|&(_, number)| number == next) else { return };
        let (mnemonic, operands) = head.split_at(head.find(' ').unwrap_or(head.len()));
        let pair = OPPOSITE_BRANCHES.iter().find(|pair| pair.contains(&mnemonic));
        let Some(opposite) = pair.map(|pair| pair[usize::from(pair[0] == mnemonic)]) else { return };
        conditional.text = format!("{opposite}{operands} label{far}");
    }
    lines.pop();
}

fn layout(text: &str) -> String {
    let line = Line::plain(text);
    if let Some(number) = label(&line) {
        return format!(".L{number}:");
    }
    let text = branch(&line).map_or(text.to_owned(), |(head, number)| format!("{head} .L{number}"));
    let (mnemonic, operands) = text.split_once(' ').unwrap_or((&text, ""));
    format!("    {mnemonic:<11} {operands}").trim_end().to_owned()
}
