//! The lines of one function. Each variable is declared as late and as deep as its uses allow.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::backend::listing::Line;
use crate::ir::{Block, Value};
use crate::source::Span;

pub const ENDLESS_LOOP: &str = "for (;;)";

struct Statement {
    text: String,
    span: Span,
    depth: usize,
    /// The line that opens the braces around this one. For an `else`, there are two such lines to a statement.
    scope: Option<usize>,
    /// The first line of the statement that this line belongs to.
    start: usize,
    is_open: bool,
    assigns: Option<Value>,
    label: Option<Block>,
}

#[derive(Clone)]
struct Variable {
    /// What precedes the name in its declaration.
    prefix: String,
    name: String,
    /// The first statement that names it, among those of the innermost scope that holds all that do.
    anchor: Option<usize>,
}

pub struct Body {
    pub span: Span,
    lines: Vec<Statement>,
    open: Vec<usize>,
    variables: SecondaryMap<Value, Option<Variable>>,
    /// The variables that the next line names.
    named: Vec<Value>,
    /// The blocks that some `goto` names.
    labels: FxHashMap<Block, String>,
}

impl Body {
    pub fn new(span: Span) -> Self {
        let (variables, labels) = (SecondaryMap::new(), FxHashMap::default());
        Self { span, lines: Vec::new(), open: Vec::new(), variables, named: Vec::new(), labels }
    }

    pub fn add_variable(&mut self, value: Value, prefix: String, name: String) {
        self.variables[value] = Some(Variable { prefix, name, anchor: None });
    }

    pub fn mention(&mut self, value: Value) {
        self.named.push(value);
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn line(&mut self, text: String) {
        let (at, scope) = (self.lines.len(), self.open.last().copied());
        let depth = self.depth();
        self.lines.push(Statement {
            text,
            span: self.span,
            depth,
            scope,
            start: at,
            is_open: false,
            assigns: None,
            label: None,
        });
        for value in self.named.drain(..) {
            let Some(variable) = &mut self.variables[value] else { continue };
            let anchor = variable.anchor.get_or_insert(at);
            while let Some(scope) = self.lines[*anchor].scope.filter(|&scope| !self.lines[scope].is_open) {
                *anchor = self.lines[scope].start;
            }
        }
    }

    fn last(&mut self) -> &mut Statement {
        self.lines.last_mut().expect("a line was just added")
    }

    pub fn assign(&mut self, variable: Value, text: &str) {
        let name = &self.variables[variable].as_ref().expect("the variable was added").name;
        let line = format!("{name} = {text};");
        self.mention(variable);
        self.line(line);
        self.last().assigns = Some(variable);
    }

    pub fn open(&mut self, text: String) {
        self.line(text);
        self.last().is_open = true;
        self.open.push(self.lines.len() - 1);
    }

    /// Makes a `while` of a loop that has just been opened. Says whether there is one.
    pub fn move_to_loop_heading(&mut self, condition: &str) -> bool {
        let heading = self.last();
        let Some(rest) = heading.text.strip_prefix(ENDLESS_LOOP) else { return false };
        heading.text = format!("while ({condition}){rest}");
        true
    }

    fn leave_scope(&mut self) -> usize {
        let scope = self.open.pop().expect("a scope is open");
        self.lines[scope].is_open = false;
        scope
    }

    pub fn otherwise(&mut self) {
        let start = self.leave_scope();
        self.open("} else {".to_owned());
        self.last().start = start;
    }

    /// Braces around nothing but a jump are dropped.
    pub fn close(&mut self) {
        let scope = self.leave_scope();
        let is_jump = |text: &str| ["break", "continue", "goto ", "return;"].iter().any(|word| text.starts_with(word));
        if let [opening, only] = &mut self.lines[scope..]
            && opening.text.starts_with("if ")
            && only.assigns.is_none()
            && is_jump(&only.text)
        {
            opening.text = format!("{}{}", opening.text.trim_end_matches('{'), only.text);
            self.lines.pop();
            return;
        }
        self.line("}".to_owned());
    }

    pub fn start_block(&mut self, block: Block) {
        self.line(String::new());
        self.last().label = Some(block);
    }

    pub fn goto(&mut self, block: Block, new_name: impl FnOnce() -> String) {
        let line = format!("goto {};", self.labels.entry(block).or_insert_with(new_name));
        self.line(line);
    }

    pub fn finish(mut self) -> Vec<Line> {
        let mut declared_before = vec![Vec::new(); self.lines.len()];
        for (value, variable) in self.variables.iter() {
            let Some(Variable { prefix, name, anchor: Some(at) }) = variable else { continue };
            if self.lines[*at].assigns == Some(value) {
                self.lines[*at].text.insert_str(0, prefix);
            } else {
                declared_before[*at].push(format!("{prefix}{name};"));
            }
        }
        let mut lines = Vec::new();
        for (statement, declarations) in self.lines.into_iter().zip(declared_before) {
            let indent = "  ".repeat(statement.depth);
            lines.extend(declarations.into_iter().map(|text| Line::plain(format!("{indent}  {text}"))));
            lines.extend(match statement.label {
                Some(block) => self.labels.get(&block).map(|label| Line::plain(format!("{indent}{label}:;"))),
                None => Some(Line { text: format!("{indent}  {}", statement.text), span: statement.span }),
            });
        }
        lines
    }
}
