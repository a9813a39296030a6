//! Nests over static two-dimensional arrays, which may be tensorized unasked, or get the tiled layout.

use super::Generator;
use crate::tree::{Node, statement};

impl Generator {
    pub(super) fn grid_nest(&mut self) -> Node {
        let (ty, from, to) = (self.ty(), self.name("grid"), self.name("grid"));
        let columns = if self.chance(80) { 512 / ty.bits().min(32) } else { 17 };
        let tile = format!("brush({}, {})", self.pick(&[2, 3, 4]), self.pick(&[2, 4, 8]));
        let is_marked = self.chance(50);
        let (tensor, simd) = match is_marked {
            true => (format!("#pragma lanewise tensor {tile} tiles(on)\n"), "#pragma omp simd\n"),
            false => (String::new(), self.pick(&["", "#pragma lanewise width(4)\n"])),
        };
        let loads = (0..3).map(|_| {
            let array = if !is_marked && self.chance(15) { &to } else { &from };
            let [row, column] = ["y", "x"].map(|index| format!("{index}{}", self.pick(&["", "", " - 1", " + 1"])));
            let place = self.pick(&[[&*row, &*column], [&row, &column], [&row, &column], [&column, &row], ["2", "x"]]);
            statement(format!("sum += {array}[{}][{}];", place[0], place[1]), [])
        });
        let loads = Node::list(loads.collect::<Vec<_>>());
        let place =
            self.pick(&["[y][x]", "[y][x]", "[x][y]", "[y + 1][x - 1]", "[y][x / 2]"][..5 - usize::from(is_marked)]);
        let guard = self.pick(&["", "", "if (in_u8[x + y] & 1) "]);
        let [rows, width] = [0; 2].map(|_| self.pick(&["6", "9 - n % 3", "11 - n % 2"]));
        let whole = "for (int y = 0; y < 12; y++)\nfor (int x = 0; x < 12; x++)";
        let text = format!(
            "{{\nstatic {ty} {from}[12][{columns}], {to}[12][{columns}];\n\
             {whole} {from}[y][x] = in_u8[12 * y + x] & 31;\n\
             {tensor}for (int y = 1; y < {rows}; y++)\n{simd}for (int x = 1; x < {width}; x++) {{\n\
             {} sum = y;\n${guard}{to}{place} = sum;\n}}\n\
             {whole} record(bits_{ty}({to}[y][x]));\n}}",
            if ty.is_float() { ty } else { ty.wrapping() }
        );
        statement(text, [loads])
    }
}
