//! Haskell programs, held to what GHC prints for them.

mod calling;
mod errors;
mod fusion;
mod large_types;
mod pipelines;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use lanewise_tests::{files_in, lanewise, output_of, stdout_of, tool};
use tempfile::TempDir;

/// A source in a folder of its own.
struct Source(TempDir);

impl Source {
    fn new(text: &str) -> Self {
        let source = Self(TempDir::new().unwrap());
        std::fs::write(source.path(), text).unwrap();
        source
    }

    /// With the usual import.
    fn on_vectors(declarations: &str) -> Self {
        Self::new(&format!("import qualified Data.Vector.Unboxed as U\n{declarations}\n"))
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("input.hs")
    }

    fn lanewise(&self, args: &[&str]) -> Command {
        let mut command = lanewise();
        command.current_dir(self.0.path()).args(args).arg("input.hs");
        command
    }
}

/// What GHC's build of the program prints. GHC is slow, so that is kept until the program changes.
fn printed_by_ghc(program: &Path, optimization: &str) -> String {
    let mut hasher = DefaultHasher::new();
    (std::fs::read(program).unwrap(), optimization, stdout_of(tool("ghc").arg("--version"))).hash(&mut hasher);
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("ghc-{:016x}.txt", hasher.finish()));
    std::fs::read_to_string(&kept).unwrap_or_else(|_| {
        let work = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let [built, output] = ["program", "output"].map(|name| work.path().join(name));
        stdout_of(
            tool("ghc").args(["-v0", optimization, "-outputdir"]).arg(work.path()).arg("-o").arg(&built).arg(program),
        );
        let printed = stdout_of(&mut Command::new(built));
        std::fs::write(&output, &printed).and_then(|()| std::fs::rename(output, kept)).unwrap();
        printed
    })
}

#[track_caller]
fn assert_prints(program: &Path, flags: &[&str], expected: &str) {
    let output = output_of(lanewise().arg("run").arg(program).args(flags));
    let [printed, said] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success() && said.is_empty(), "{program:?} with {flags:?}: {said}");
    for (number, (line, expected)) in (1..).zip(printed.lines().zip(expected.lines())) {
        assert_eq!(line, expected, "line {number} that {program:?} prints with {flags:?}");
    }
    assert_eq!(printed, expected, "{program:?} with {flags:?}");
}

const CRANELIFT: &[&str] = &["--backend", "cranelift"];
const LLVM: &[&str] = &["--backend", "llvm"];
const WASM: &[&str] = &["--target", "wasm-simd128"];

#[test]
fn the_examples_print_what_ghc_prints() {
    for example in files_in("examples", "hs") {
        let expected = printed_by_ghc(&example, "-O2");
        [CRANELIFT, LLVM, WASM].into_iter().for_each(|flags| assert_prints(&example, flags, &expected));
    }
}

#[test]
fn the_language_and_its_libraries_print_what_ghc_prints() {
    for program in files_in("tests/haskell", "hs") {
        let expected = printed_by_ghc(&program, "-O0");
        [CRANELIFT, WASM].into_iter().for_each(|flags| assert_prints(&program, flags, &expected));
    }
}

#[test]
fn small_powers_are_grouped_as_in_optimized_code() {
    let source = Source::on_vectors(
        "main = print (U.map (\\x -> (x ^ 4, x ^ 5, x ^ 6)) (U.iterateN 30 (* 1.13) (0.3 :: Float)))",
    );
    assert_prints(&source.path(), LLVM, &printed_by_ghc(&source.path(), "-O2"));
}

#[test]
fn bench_times_and_tunes_main() {
    let source = Source::on_vectors("main = print (U.sum (U.generate 9999 (\\i -> i * i `mod` 7)))");
    for (flags, is_tuned) in [([CRANELIFT, &["--tune"]].concat(), true), (WASM.to_vec(), false)] {
        let result = stdout_of(source.lanewise(&["bench", "--json"]).args(flags));
        let result: serde_json::Value = serde_json::from_str(&result).unwrap();
        assert!(result["verified"] == true && result["speedup"].is_f64(), "{result}");
        assert_eq!(result["tuning"].to_string().contains("--width 4"), is_tuned, "{result}");
    }
}

#[test]
fn an_iterated_simulation_runs_in_constant_memory() {
    // Each round allocates 2 MB.
    let source = Source::on_vectors(
        "step :: U.Vector Int -> U.Vector Int
step v = let w = U.map (+ 1) v in U.zipWith min w (U.reverse w)
go :: Int -> U.Vector Int -> U.Vector Int
go n v = if n == 0 then v else go (n - 1) (step v)
main = print (U.sum (go 1000 (U.replicate 131072 0)))",
    );
    let object = source.0.path().join("input.o");
    stdout_of(&mut source.lanewise(&["compile", "-o", "input.o"]));
    stdout_of(tool("gcc").arg(&object).arg("-o").arg(object.with_extension("")));
    let within_64_megabytes = ["-c", "ulimit -v 65536 && exec ./input"];
    assert_eq!(stdout_of(tool("sh").current_dir(source.0.path()).args(within_64_megabytes)), "131072000\n");
}
