//! What is wrong with a program is said at its place, at compile time or at run time.

use compiler_core::{Backend, Language, Options, Target};
use lanewise_tests::{output_of, repository};

use super::Source;
use crate::scratch::assert_has;

#[test]
fn a_faulty_program_is_refused_at_the_fault() {
    let parentheses = format!("main = print {}1{}", "(".repeat(300), ")".repeat(300));
    let doubling: String = (1..40).map(|n| format!("f{n} x = f{0} $! f{0} x\n", n - 1)).collect();
    let doubling = format!(
        "f0 x = x + 1\n{doubling}main = print (f39 (U.length (U.filter odd (U.enumFromN 0 9 :: U.Vector Int))))"
    );
    // The source follows a line that imports vectors.
    let cases = [
        ("main = print (1 + True)", "+", "no instance `Num Bool`"),
        ("f :: Int -> Float\nf x = x\nmain = print (f 1)", "x\nmain", "expected `Float`, found `Int`"),
        ("f :: a -> a\nf x = x + x\nmain = print (f 1)", "+", "no instance `Num a`"),
        ("f x = x x\nmain = print 1", "x\nmain", "infinite"),
        ("f x = let { g :: a -> a; g _ = x } in g x\nmain = print 1", "x }", "not as general"),
        ("n = 3\nmain = print (n :: Int, n :: Float)", "n :: Float", "expected `Float`, found `Int`"),
        ("main = print (U.sum (U.enumFromN 1 9))", "print", "ambiguous"),
        ("main = print (U.length (U.replicate 2 \"a\"))", "U.length", "no instance `Unbox String`"),
        ("main = print (sum (U.replicate 2 True))", "sum", "not an unboxed one"),
        ("main = print (read \"a\")", "read", "not in scope"),
        ("import Data.Map\nmain = print 1", "Data.Map", "not supported"),
        ("import Data.Vector\nmain = print (length [])", "length", "ambiguous"),
        ("f !x = x\nmain = print 1", "!", "BangPatterns"),
        ("main = print (1 == 2 == 3)", "== 3", "parentheses"),
        ("main = do\n  print (1 +\n 2)", "2)", "expected an expression"),
        ("data T = Leaf | Node T T\nmain = print 1", "T =", "recursive types"),
        ("type A = [A]\nf :: A\nf = f\nmain = print 1", "A]", "no end"),
        ("xs = 1 : xs\nmain = print (sum xs)", "", "itself"),
        (
            "go :: Int -> (Int -> Int) -> Int\ngo n k = if n == 0 then k 0 else go (n - 1) (k . succ)\nmain = print (go 9 id)",
            "",
            "another function",
        ),
        ("main = print 99999999999999999999", "999", "64 bits"),
        (&parentheses, "", "256 levels"),
        (&doubling, "", "steps"),
    ];
    for (text, culprit, message) in cases {
        let output = output_of(&mut Source::on_vectors(text).lanewise(&["explain", "--json"]));
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let error = &report["diagnostics"][0];
        assert_has(error["message"].as_str().unwrap_or(text), message);
        let [line, column] = ["line", "column"].map(|key| error[key].as_u64().unwrap() as usize);
        let rest = text.lines().skip(line - 2).collect::<Vec<_>>().join("\n");
        assert!(rest[column - 1..].starts_with(culprit), "{error} in\n{text}");
    }
}

#[test]
fn a_failure_at_run_time_names_its_cause_and_place() {
    let cases = [
        ("U.sum (U.backpermute v (U.map (* 2) v))", "3:33: error: index 100 is out of bounds for a length of 100"),
        ("U.sum (U.map (\\i -> v U.! (i - 1)) v)", "3:48: error: index -1 is out of bounds"),
        ("U.sum (U.map (\\i -> 5 `div` (i - 70)) v)", "3:49: error: divide by zero"),
        ("U.sum (U.map (\\i -> if i == 33 then error (\"at \" ++ show i) else i) v)", "error: at 33"),
        ("U.sum (U.map (\\i -> case i > 90 of False -> i) v)", "no pattern matches"),
        ("U.maximum (U.filter (< 0) v)", "at least one element"),
        ("U.slice 90 11 v", "a slice of 11 elements from index 90"),
        ("let go i s = if i > 100 then s else go (i + 1) (s + v U.! i) in go 0 0", "index 100 is out of bounds"),
        ("product [1 .. 25]", "beyond 64 bits"),
        ("U.generate (2 ^ 40) id", "too long to store"),
    ];
    for (expression, message) in cases {
        let source = Source::on_vectors(&format!(
            "v = U.enumFromN 0 100 :: U.Vector Int\nmain = print 1 >> print ({expression})"
        ));
        let output = output_of(&mut source.lanewise(&["run", "--backend", "cranelift"]));
        assert_has(&String::from_utf8_lossy(&output.stderr), message);
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"1\n"[..]), "{expression}");
    }
}

#[test]
fn a_half_typed_program_gets_a_report() {
    let text = std::fs::read_to_string(repository("tests/haskell/language.hs")).unwrap();
    let mut options = Options::new(Target::WasmSimd128, Backend::Cranelift);
    (options.language, options.vectorize) = (Language::Haskell, false);
    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..60 {
        let start = rng.usize(..text.len());
        let damaged = format!("{}{}", &text[..start], text.get(start + rng.usize(1..30)..).unwrap_or_default());
        let compilation = compiler_core::compile(&damaged, &options);
        let is_internal = compilation.report().diagnostics.iter().any(|error| error.message.contains("internal error"));
        assert!(!is_internal && compilation.program().is_some() != compilation.report().has_errors(), "{damaged}");
    }
}
