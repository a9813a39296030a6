//! A loop with many emulated accesses, which LLVM gets as loops over the active lanes.

use compiler_core::{Emit, Interpreter, Language};

use super::machine::{Machine, test_on};

const ARMS: usize = 48;

test_on!(accesses_in_lane_loops_agree_with_the_interpreter, avx2: llvm X86Avx2, neon: llvm Aarch64Neon);

fn accesses_in_lane_loops_agree_with_the_interpreter(machine: Machine) {
    let arm = |k: usize| match k % 3 {
        0 => format!("else if (x == {k}) out[{k}][i] = x + i;\n"),
        1 => format!("else if (x == {k}) y = table[i * {k} % 50];\n"),
        // Lanes collide here, and the last must win.
        _ => format!("else if (x == {k}) out[{k}][i / 90] = i;\n"),
    };
    let arms: String = (1..ARMS).map(arm).collect();
    let source = format!(
        "unsigned char out[{ARMS}][256]; int table[50];
         void run(void) {{
           for (int i = 0; i < 50; i++) table[i] = 7 * i;
           #pragma omp simd simdlen(64)
           for (int i = 0; i < 256; i++) {{
             int x = i * 5 % {ARMS}, y = 0;
             if (x == 0) y = 1;
             {arms}
             out[0][i] = y;
           }}
         }}"
    );
    let compilation = machine.compile(&source, Language::C);
    let program = compilation.program().unwrap();
    assert!(String::from_utf8(program.emit(Emit::Llvm).unwrap()).unwrap().contains("lanes.next"));
    let mut interpreter = Interpreter::new(program).unwrap();
    interpreter.call("run", &[]).unwrap();
    let found = machine.run(program, &["run"], &[("out", 256 * ARMS)]);
    assert!(found.is_none_or(|found| found == interpreter.global("out").unwrap()), "{machine}");
}
