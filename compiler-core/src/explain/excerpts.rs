//! The source text that a block of the graph shows.

use indexmap::IndexMap;

use crate::ir::{Block, Function, Inst, Op};
use crate::report::Excerpt;
use crate::source::{FileId, Sources, Span};

/// For each line, the part that the block's instructions come from, in the order in which the block is done with them.
pub fn excerpts(func: &Function, block: Block, sources: &Sources, file: FileId) -> Vec<Excerpt> {
    let insts = func[block].insts.iter().map(|&inst| &func[inst]);
    let does_nothing = |inst: &Inst| match inst.op {
        Op::Mark(_) => inst.args.iter().all(|&arg| func.is_undef(arg)),
        _ => matches!(inst.op, Op::Phi(_) | Op::Fresh(_) | Op::LoopMark(_)),
    };
    let spans = insts.filter(|inst| !does_nothing(inst)).map(|inst| inst.span);
    let test = Some(func[block].span).filter(|_| func.successors(block).len() > 1);
    let mut by_line = IndexMap::<u32, Span>::new();
    for span in spans.chain(test).filter(|&span| span.is_in(file) && !sources.text(span).is_empty()) {
        let first_line = sources.text(span).lines().next().unwrap_or_default();
        let span = Span { end: span.start + first_line.len() as u32, ..span };
        let known = by_line.shift_remove(&sources.line(span));
        by_line.insert(sources.line(span), known.map_or(span, |known| known.to(span)));
    }
    by_line
        .into_values()
        .map(|span| as_phrase(&sources.file(span.file).text, span))
        .map(|span| Excerpt { location: sources.locate(span), text: sources.text(span).to_owned() })
        .collect()
}

/// Widens a span within its line until it reads well. Operands and assigned constants have no instruction to stand for
/// them, so it may start or end at an operator, or inside brackets.
fn as_phrase(file: &str, span: Span) -> Span {
    let (before, after) = (&file[..span.start as usize], &file[span.end as usize..]);
    let (before, after) = (before.rsplit('\n').next().unwrap_or_default(), after.lines().next().unwrap_or_default());
    let own = &file[span.start as usize..span.end as usize];
    let is_operator = |word: &str| word.starts_with('`') || word.chars().all(|it| "+-*/%<>=&|^.$".contains(it));

    let (mut left, mut right) = (0, 0);
    if own.split_whitespace().next().is_some_and(is_operator) {
        left = operand_length(before.chars().rev());
    }
    if after.trim_start().starts_with("= ") {
        right = length_until(after.chars(), |depth, next| depth < 0 || depth == 0 && ",;".contains(next));
    } else if own.split_whitespace().next_back().is_some_and(is_operator) {
        right = operand_length(after.chars());
    }

    let (start, end) = (span.start as usize - left, span.end as usize + right);
    let (unopened, unclosed) = file[start..end].chars().fold((0, 0), |(unopened, open), next| match nesting(next) {
        -1 if open == 0 => (unopened + 1, 0),
        change => (unopened, open + change),
    });
    // A bracket is one byte, and the one that balances the phrase is part of it.
    let through = |length: usize, room: usize| (length + 1).min(room);
    let (before, after) = (&before[..before.len() - left], &after[right..]);
    let opening = || through(length_until(before.chars().rev(), |depth, _| depth == unopened), before.len());
    let closing = || through(length_until(after.chars(), |depth, _| depth == -unclosed), after.len());
    let (left, right) = (if unopened > 0 { opening() } else { 0 }, if unclosed > 0 { closing() } else { 0 });
    Span { start: (start - left) as u32, end: (end + right) as u32, ..span }
}

fn nesting(character: char) -> i32 {
    i32::from("([{".contains(character)) - i32::from(")]}".contains(character))
}

/// The bytes before the first character that `is_end`, which is given the depth of brackets after it.
fn length_until(text: impl Iterator<Item = char>, mut is_end: impl FnMut(i32, char) -> bool) -> usize {
    let mut depth = 0;
    let goes_on = |&next: &char| {
        depth += nesting(next);
        !is_end(depth, next)
    };
    text.take_while(goes_on).map(char::len_utf8).sum()
}

/// The bytes up to the far end of the next word or bracket.
fn operand_length(text: impl Iterator<Item = char> + Clone) -> usize {
    let is_gap = |next: &char| " `".contains(*next);
    let (gap, rest) = (text.clone().take_while(is_gap).count(), text.skip_while(is_gap));
    let word = length_until(rest.clone(), |_, next| !next.is_alphanumeric() && !"_.'".contains(next));
    gap + word + rest.take(1).filter(|&next| nesting(next) != 0).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fragment_grows_into_a_phrase() {
        for (line, fragment, phrase) in [
            ("int a = f(1, 2), b;", "a", "a = f(1, 2)"),
            ("if (a == b) k++;", "a", "a"),
            ("if (a == b) k++;", "k++", "k++"),
            ("| ré * re + im > 4.5 = k", "* re + im >", "ré * re + im > 4.5"),
            ("let (y, x) = i `divMod` width", "y, x) = i `divMod", "(y, x) = i `divMod` width"),
            ("go (k + 1) (2 * (a - b)) c", "+ 1) (2 *", "(k + 1) (2 * (a - b))"),
            ("f(é", "f(", "f(é"),
        ] {
            let start = line.find(fragment).unwrap() as u32;
            let span = as_phrase(line, Span { file: FileId::MAIN, start, end: start + fragment.len() as u32 });
            assert_eq!(&line[span.start as usize..span.end as usize], phrase);
        }
    }
}
