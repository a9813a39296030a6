//! Each region's control-flow graph before and after linearization, for Graphviz.

use crate::report::{Edge, EdgeKind, Graph, GraphBlock, Region};

pub fn write(regions: &[Region]) -> String {
    let mut lines = vec![
        "digraph regions {".to_owned(),
        r#"  graph [fontname="sans-serif", labeljust=l];"#.to_owned(),
        r#"  node [shape=box, fontname="monospace", fontsize=10];"#.to_owned(),
        r#"  edge [fontname="sans-serif", fontsize=9];"#.to_owned(),
    ];
    for (number, region) in regions.iter().enumerate() {
        let Some(graph) = &region.graph else { continue };
        for (when, edges) in [("before", &graph.before), ("after", &graph.after)] {
            let title = format!("{}, line {}: {when} linearization", region.function, region.location.line);
            let mut drawing =
                Drawing { graph, prefix: format!("r{number}_{when}"), is_before: when == "before", lines: &mut lines };
            drawing.whole(&title, edges);
        }
    }
    lines.join("\n") + "\n}\n"
}

struct Drawing<'a> {
    graph: &'a Graph,
    prefix: String,
    is_before: bool,
    lines: &'a mut Vec<String>,
}

impl Drawing<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push(format!("{}{text}", "  ".repeat(depth)));
    }

    fn whole(&mut self, title: &str, edges: &[Edge]) {
        self.line(1, &format!("subgraph cluster_{} {{", self.prefix));
        self.line(2, &format!("label=\"{}\";", escape(title)));
        self.contents(None, 2);
        for edge in edges {
            let attributes = match edge.kind {
                EdgeKind::Jump => "",
                EdgeKind::Then => " [label=then]",
                EdgeKind::Else => " [label=else]",
                EdgeKind::Back => " [style=dashed, constraint=false]",
                EdgeKind::Skip => " [label=\"no lane\", style=dotted]",
            };
            self.line(2, &format!("{0}_{1} -> {0}_{2}{attributes};", self.prefix, edge.from, edge.to));
        }
        self.line(1, "}");
    }

    /// The blocks and loops that lie directly in a loop, or in none.
    fn contents(&mut self, around: Option<usize>, depth: usize) {
        let graph = self.graph;
        for (index, block) in graph.blocks.iter().enumerate().filter(|(_, block)| block.in_loop == around) {
            self.line(depth, &format!("{}_{index} [{}];", self.prefix, self.attributes(index, block)));
        }
        for (index, inner) in graph.loops.iter().enumerate().filter(|(_, inner)| inner.parent == around) {
            let label = if inner.divergent && self.is_before { "divergent loop" } else { "loop" };
            self.line(depth, &format!("subgraph cluster_{}_loop{index} {{", self.prefix));
            self.line(depth + 1, &format!("label=\"{label}\"; style=\"rounded,dashed\";"));
            self.contents(Some(index), depth + 1);
            self.line(depth, "}");
        }
    }

    fn attributes(&self, index: usize, block: &GraphBlock) -> String {
        let (note, style) = match self.is_before {
            true if block.divergent => (" (divergent)", ", color=\"#c2410c\", penwidth=2"),
            true if block.join => (" (join)", ""),
            false if block.masked => (" (masked)", ", style=filled, fillcolor=\"#ffedd5\""),
            _ => ("", ""),
        };
        let heading = format!("{index}: {}{note}", block.name);
        let lines = std::iter::once(heading.as_str()).chain(block.source.iter().map(|excerpt| excerpt.text.as_str()));
        format!("label=\"{}\"{style}", lines.map(|line| escape(line) + "\\l").collect::<String>())
    }
}

/// Graphviz reads backslashes and HTML entities in a quoted string.
fn escape(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    text.replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::escape;

    #[test]
    fn source_text_cannot_end_a_label() {
        assert_eq!(escape("puts(\"\\N&lt;\\\");\n"), r#"puts(\"\\N&amp;lt;\\\"); "#);
    }
}
