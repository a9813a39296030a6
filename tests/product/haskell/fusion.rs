//! Which loops a program becomes, as the report tells.

use lanewise_tests::{repository, stdout_of};
use serde_json::Value;

use super::Source;

fn library(declarations: &str) -> Source {
    Source::new(&format!("module Kernel where\nimport qualified Data.Vector.Unboxed as U\n{declarations}\n"))
}

fn regions(source: &Source) -> Vec<Value> {
    let report: Value = serde_json::from_str(&stdout_of(&mut source.lanewise(&["explain", "--json"]))).unwrap();
    report["regions"].as_array().unwrap().clone()
}

/// The combinators of each vectorized loop.
fn vectorized(source: &Source) -> Vec<String> {
    let names = |region: &Value| {
        region["fused"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    regions(source).iter().filter(|region| region["vectorized"] == true).map(names).collect()
}

#[test]
fn a_pipeline_is_one_loop_with_no_array() {
    let source =
        library("f :: U.Vector Int -> Int\nf v = U.sum (U.map (* 2) (U.filter odd (U.zipWith (-) v (U.reverse v))))");
    assert_eq!(vectorized(&source), ["U.reverse U.zipWith U.filter U.map U.sum"]);
    assert!(!stdout_of(&mut source.lanewise(&["compile", "--emit", "ir"])).contains("malloc"));
}

#[test]
fn what_is_used_twice_or_in_a_loop_is_computed_once() {
    let twice = library("f :: U.Vector Int -> Int\nf v = let w = U.map (* 2) v in U.sum w + U.product w");
    assert_eq!(vectorized(&twice), ["U.map", "U.sum", "U.product"]);
    let in_a_loop = library(
        "f :: U.Vector Int -> Int\nf v = let w = U.map (* 2) v in U.sum (U.imap (\\i x -> x + w U.! (i `div` 2)) v)",
    );
    assert_eq!(vectorized(&in_a_loop), ["U.map", "U.imap U.sum"]);
}

#[test]
fn ordered_sums_run_in_the_lanes_of_the_map_around_them() {
    let source =
        library("f :: U.Vector Float -> U.Vector Float\nf v = U.map (\\x -> U.sum (U.imap (\\_ y -> x * y) v)) v");
    assert_eq!(vectorized(&source), ["U.map"]);
}

#[test]
fn the_usual_idioms_are_vectorized() {
    let functions = [
        "U.Vector Float -> Float\nf = U.maximum",
        "U.Vector Float -> Float\nf = U.minimum",
        "U.Vector Double -> Int\nf = U.minIndex",
        "U.Vector Int -> Bool\nf = U.any (> 9)",
        "U.Vector Int -> Int\nf = maybe 0 id . U.findIndex (> 9)",
        "U.Vector Int -> U.Vector Int\nf = U.map (length . takeWhile (> 1) . iterate (`div` 2))",
        "U.Vector Int -> Int\nf v = go 0 0 where go i s = if i >= U.length v then s else go (i + 1) (s + v U.! i)",
    ];
    for function in functions {
        let regions = regions(&library(&format!("f :: {function}")));
        assert!(regions.iter().any(|region| region["vectorized"] == true), "{function}: {regions:?}");
    }
}

#[test]
fn a_refusal_speaks_of_haskell() {
    let source = library("f :: U.Vector Int -> U.Vector Int\nf v = U.map (\\x -> U.last (U.scanl (+) x v)) v");
    let region = &regions(&source)[0];
    assert_eq!(
        (&region["marked"], &region["reason"]),
        (&false.into(), &"each iteration makes arrays of its own".into())
    );
}

#[test]
fn a_matrix_product_and_a_stencil_are_tensorized() {
    for example in ["examples/matrix_product.hs", "examples/convolution.hs"] {
        let regions = regions(&Source::new(&std::fs::read_to_string(repository(example)).unwrap()));
        let nest = regions.iter().find(|region| region["brush"][0].as_u64() > Some(1)).expect(example);
        assert!(nest["fused"].as_array().unwrap().len() > 1, "{nest}");
    }
}

#[test]
fn shapes_are_shown_on_the_source() {
    let source = library(
        "f :: Int -> U.Vector Int -> U.Vector Int
f limit v = U.generate (U.length v) (\\i -> let x = v U.! i in if x > limit then v U.! x else limit)",
    );
    let region = &regions(&source)[0];
    let all = |list: &str, key: &str| {
        region[list].as_array().unwrap().iter().map(|fact| fact[key].to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(all("variables", "name"), r#""limit" "i" "x""#);
    assert_eq!(all("variables", "shape"), r#""uniform" "strided" "varying""#);
    assert_eq!(all("branches", "divergent"), "true");
    assert_eq!(all("accesses", "pattern"), r#""contiguous" "contiguous" "gather""#);
}
