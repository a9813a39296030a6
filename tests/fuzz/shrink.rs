//! Makes a failing kernel smaller, one piece at a time, for as long as it fails.

use crate::tree::{Node, Sort, Type, expression, words};

pub fn shrink(mut code: Node, fails: impl Fn(&Node) -> bool) -> Node {
    // Statements go first, since each takes many expressions with it.
    let mut with_expressions = false;
    loop {
        let size = code.to_string().len();
        let mut at = 0;
        while let Some(path) = code.paths().get(at) {
            let piece = code.at(path).clone();
            let skipped = matches!(piece.sort, Sort::Expression(_)) && !with_expressions;
            let replacements = if skipped { Vec::new() } else { replacements(&piece, &code) };
            let mut candidates = replacements.into_iter().map(|replacement| {
                let mut candidate = code.clone();
                *candidate.at(path) = replacement;
                candidate
            });
            match candidates.find(&fails) {
                Some(smaller) => code = smaller,
                None => at += 1,
            }
        }
        if std::mem::replace(&mut with_expressions, true) && code.to_string().len() == size {
            return code;
        }
    }
}

/// Shorter pieces that could stand in this one's place, the shortest first.
fn replacements(piece: &Node, whole: &Node) -> Vec<Node> {
    let nothing = Node::list(Vec::new());
    let mut found = match &piece.sort {
        Sort::Fixed => Vec::new(),
        Sort::Definition(name) => Vec::from_iter((mentions(whole, name) == mentions(piece, name)).then_some(nothing)),
        Sort::Clause(name) => Vec::from_iter((uses(whole, name) == 0).then_some(nothing)),
        Sort::Statement => {
            std::iter::once(nothing).chain(piece.children.iter().filter(|child| is_block(child)).cloned()).collect()
        }
        Sort::Expression(ty) => simpler_expressions(piece, *ty),
    };
    found.retain(|replacement| replacement.to_string().len() < piece.to_string().len());
    found
}

fn simpler_expressions(piece: &Node, ty: Type) -> Vec<Node> {
    let cast = if ty == Type::I32 { String::new() } else { format!("({ty})") };
    let leaves = ["0", "1", "i"].map(|leaf| expression(ty, format!("{cast}{leaf}"), []));
    let operands = piece.children.iter().filter_map(|child| match child.sort {
        Sort::Expression(from) if from == ty => Some(child.clone()),
        Sort::Expression(from) if !from.is_float() => Some(expression(ty, format!("({ty})$"), [child.clone()])),
        _ => None,
    });
    leaves.into_iter().chain(operands).collect()
}

fn is_block(node: &Node) -> bool {
    node.sort == Sort::Fixed && node.to_string().ends_with('\n')
}

fn mentions(node: &Node, name: &str) -> usize {
    words(&node.to_string()).filter(|word| *word == name).count()
}

/// Mentions outside the name's definition and clauses.
fn uses(node: &Node, name: &str) -> usize {
    if matches!(&node.sort, Sort::Definition(own) | Sort::Clause(own) if own == name) {
        return 0;
    }
    words(&node.text).filter(|word| *word == name).count()
        + node.children.iter().map(|child| uses(child, name)).sum::<usize>()
}
