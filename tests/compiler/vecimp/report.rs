//! What the report and the lane view say of a VecIMP program.

use super::compiled;

const SOURCE: &str = "typedef struct { float x; char scalar tag; } Item;
static float scale(Item item, float by) { return item.x * by; }
int block[4] out_left;
int block[4] halve(int block[4] v) { while (v > 1) v /= 2; return v; }
void run(void) {
  Item block[4] item = {<1, 2, 9, 4>};
  if (item.x > 1) item.x = scale(item, 2);
  out_left = halve(item.x);
}";

#[test]
fn lists_each_instance_with_its_signature() {
    let compilation = compiled(SOURCE);
    let instances = compilation.report().instances.iter();
    let instances: Vec<_> = instances.map(|each| (&*each.signature, each.context, each.exported)).collect();
    let expected = [
        ("float block[4] scale(Item block[4] item, float by)", 4, false),
        ("int block[4] halve(int block[4] v)", 1, true),
        ("void run(void)", 1, true),
    ];
    assert_eq!(instances, expected);
}

#[test]
fn gives_the_lengths_and_the_layout_at_each_use() {
    let compilation = compiled(SOURCE);
    let report = compilation.report();
    let uses: Vec<_> = report.lengths.iter().filter(|each| each.location.line == 8).collect();
    assert_eq!(uses.iter().map(|each| (each.length, each.context)).collect::<Vec<_>>(), [(4, 1), (4, 4), (4, 4)]);
    let layout = &report.layouts[uses[0].layout.unwrap()];
    let members: Vec<_> = layout.members.iter().map(|member| (&*member.name, member.offset, member.length)).collect();
    assert_eq!((layout.bytes, &members[..]), (20, &[("x", 0, 4), ("tag", 16, 1)][..]));
}

#[test]
fn traces_the_lanes_of_a_context() {
    let compilation = compiled(SOURCE);
    let region = compilation.report().regions.iter().position(|region| region.function == "halve").unwrap();
    let trace = compilation.trace(region, None).unwrap();
    let assigned = trace.steps.iter().flat_map(|step| &step.values).filter(|value| value.name == "v");
    let shown = |lanes: &[Option<String>]| {
        lanes.iter().map(|lane| lane.as_deref().unwrap_or("-")).collect::<Vec<_>>().join(" ")
    };
    let rows: Vec<_> = assigned.map(|value| shown(&value.lanes)).collect();
    assert_eq!(rows, ["1 4 18 8", "- 2 9 4", "- 1 4 2", "- - 2 1", "- - 1 -"]);
}

#[test]
fn a_marked_loop_is_vectorized_beside_vector_types() {
    let compilation = compiled(
        "void f(int block[4] *scalar v, int *scalar to, int scalar n) {\n*v *= 2;\nint first = get(*v, 0);\n\
         #pragma omp simd\nfor (int i = 0; i < n; i++) to[i] = first + i;\n\
         #pragma omp simd\nfor (int i = 0; i < n; i++) v[i] = i;\n}",
    );
    let loops = compilation.report().regions.iter().filter(|region| region.location.line > 2);
    let verdicts: Vec<_> = loops.map(|region| region.reason.as_deref()).collect();
    assert_eq!(verdicts, [None, Some("it works on vectors already")]);
}

#[test]
fn the_reference_opens_with_a_program_that_compiles() {
    let page = std::fs::read_to_string(lanewise_tests::repository("docs/vecimp.md")).unwrap();
    let blocks: String = page.split("```").filter_map(|block| block.strip_prefix("c\n")).collect();
    let compilation = compiled(&blocks);
    assert_eq!(compilation.render_diagnostics(false), "");
    let dot = &compilation.report().instances[0];
    assert_eq!(dot.signature, "float block[8] dot(Vec block[8] a, Vec b)");
}
