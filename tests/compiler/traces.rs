//! What the playground draws of a run, on programs whose lanes and addresses can be worked out by hand.

use compiler_core::report::{Footprint, Launch};
use compiler_core::{Backend, Compilation, Options, Target, compile};

fn compiled(source: &str) -> Compilation {
    let mut options = Options::new(Target::X86Avx2, Backend::Llvm);
    options.keep_stages = true;
    let compilation = compile(source, &options);
    assert_eq!(compilation.render_diagnostics(false), "");
    compilation
}

/// A row of text for each row of memory: `r` is read, `w` written and `b` both.
fn picture(footprint: &Footprint) -> Vec<String> {
    let mut rows = Vec::<String>::new();
    for stretch in &footprint.stretches {
        rows.resize(stretch.row as usize + 1, String::new());
        let row = &mut rows[stretch.row as usize];
        let mark = ["?", "r", "w", "b"][usize::from(stretch.read) + 2 * usize::from(stretch.written)];
        *row = format!("{row:0$}{1}", stretch.column as usize, mark.repeat(stretch.length as usize));
    }
    rows
}

#[test]
fn a_tile_of_a_stencil_touches_a_cross() {
    let source = "
        float a[20][30], b[20][30];
        void run(void) {
        #pragma lanewise tensor brush(2, 4)
          for (int j = 1; j < 18; j++) {
        #pragma omp simd
            for (int i = 1; i < 29; i++) b[j][i] += a[j - 1][i] + a[j][i - 1] + a[j][i + 1] + a[j + 1][i];
          }
        }";
    let memory = compiled(source).trace(0, Some(0)).unwrap().memory;
    let [a, b] = ["a", "b"].map(|name| memory.iter().find(|object| object.name.as_deref() == Some(name)).unwrap());
    assert_eq!(picture(a), [" rrrr", "rrrrrr", "rrrrrr", " rrrr"]);
    assert_eq!(picture(b), ["bbbb", "bbbb"]);
    assert_eq!((a.pitch, a.elements, a.element_bytes), (Some(30), 20, 4));
    // The rows of `b` are its bytes 124 to 139 and 244 to 259, so each lies across two lines.
    assert_eq!((b.accesses, b.elements, b.cache_lines), (16, 8, 4));
}

#[test]
fn a_gather_has_no_rows_and_private_memory_is_left_out() {
    let source = "
        int table[32], out[4];
        void run(void) {
        #pragma omp simd simdlen(4)
          for (int i = 0; i < 4; i++) {
            int own[8];
            for (int k = 0; k < 8; k++) own[(k + i) % 8] = k;
            out[i] = table[(i + 1) * (i + 1)] + own[out[i] % 8];
          }
        }";
    let memory = compiled(source).trace(0, None).unwrap().memory;
    let mut pictures: Vec<_> = memory.iter().map(|object| (object.name.as_deref(), picture(object))).collect();
    pictures.sort();
    assert_eq!(
        pictures,
        [(Some("out"), vec!["bbbb".to_owned()]), (Some("table"), vec!["r  r    r      r".to_owned()])]
    );
}

#[test]
fn refill_does_the_same_work_in_fewer_trips() {
    let source = |setting: &str| {
        format!(
            "unsigned out[64];
            void run(void) {{
            #pragma lanewise refill({setting})
            #pragma omp simd simdlen(8)
              for (int i = 0; i < 64; i++) {{
                unsigned sum = i;
                int left = i % 8 == 3 ? 50 : 2;
                do sum = sum * sum + 1; while (--left);
                out[i] = sum;
              }}
            }}"
        )
    };
    assert_eq!(compiled(&source("off")).trace_refill(0, 0).unwrap(), None);

    let refill = compiled(&source("on")).trace_refill(0, 0).unwrap().unwrap();
    let work = |launches: &[Launch]| launches.iter().flat_map(|launch| &launch.trips).sum::<u32>();
    let time = |launches: &[Launch]| launches.iter().filter_map(|launch| launch.trips.iter().max()).sum::<u32>();
    assert_eq!((work(&refill.before), time(&refill.before)), (8 * (50 + 7 * 2), 8 * 50));
    assert_eq!(work(&refill.after), work(&refill.before));
    // Each group's slow lane goes into the queue, and the eight of them finish together.
    assert!(time(&refill.after) < 2 * 50, "{:?}", refill.after);
    assert!(refill.after.iter().any(|launch| launch.resumed) && refill.before.iter().all(|launch| !launch.resumed));
}

#[test]
fn the_copy_that_runs_is_traced() {
    let source = "
        float input[64], out[64];
        #pragma omp declare simd
        __attribute__((noinline)) float half(float x) { return x / 2; }
        void halve(int n) {
        #pragma omp simd
          for (int i = 0; i < n; i++) out[i] = half(input[i]);
        }
        void run(void) { for (int round = 60; round < 64; round++) halve(round); }";
    let compilation = compiled(source);
    let regions = &compilation.report().regions;
    for function in ["half", "halve"] {
        let region = regions.iter().position(|region| region.function == function).unwrap();
        assert!(compilation.trace(region, Some(0)).unwrap().utilization.useful > 0, "{function}");
    }
}

#[test]
fn a_line_is_charged_only_for_what_it_runs() {
    let source = "int out[4];
        void run(void) {
        #pragma omp simd simdlen(4)
          for (int i = 0; i < 4; i++) {
            int sum = i * i, spare;
            for (int left = i; left > 0; left--) sum *= sum;
            spare = 7;
            out[i] = sum + spare;
          }
        }";
    let compilation = compiled(source);
    let lines = compilation.trace(0, None).unwrap().lines;
    let declaration = lines.iter().find(|line| line.line == 5).unwrap().utilization;
    assert_eq!(declaration.useful, declaration.total);

    let blocks = &compilation.report().regions[0].graph.as_ref().unwrap().blocks;
    let texts: Vec<_> = blocks.iter().flat_map(|block| &block.source).map(|excerpt| excerpt.text.as_str()).collect();
    assert!(["sum = i * i", "left = i", "spare = 7"].iter().all(|text| texts.contains(text)), "{texts:?}");
}

#[test]
fn an_entry_with_vectors_is_traced() {
    let source = "#include <lanewise.h>
        int block[4] out = <1, 2, 3, 4>;
        void run(void) { if (out > 3) out = 0; }";
    let steps = compiled(source).trace(0, None).unwrap().steps;
    assert!(steps.iter().any(|step| step.active == [false, false, false, true]), "{steps:?}");
}
