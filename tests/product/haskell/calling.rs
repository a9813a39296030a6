//! C calls Haskell through the header.

use std::process::Command;

use lanewise_tests::{stdout_of, tool};

use super::Source;

const LIBRARY: &str = "module Kernels where
import Data.Array.Repa as R
import Data.Int
import qualified Data.Vector.Unboxed as U

data Range = Range {low, high :: Float}

dot :: U.Vector Float -> U.Vector Float -> Float
dot u v = U.sum (U.zipWith (*) u v)

within :: Range -> U.Vector (Float, Bool) -> (U.Vector Float, Bool)
within range v = (U.map fst kept, U.any snd kept)
  where kept = U.filter (\\(x, _) -> x >= low range && x <= high range) v

rowSums :: Array U DIM2 Double -> U.Vector Double
rowSums = toUnboxed . sumS

double :: Int8 -> Int8
double x = 2 * x

twice :: (Int -> Int) -> Int -> Int
twice f = f . f
";

const CALLER: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include "kernels.h"

int main(void) {
  float x[] = {1, 2, 3, 4, 5}, *kept;
  double grid[] = {1, 2, 3, 4, 5, 6}, *sums;
  bool flags[] = {1, 0, 0, 1, 0}, any;
  int64_t count, rows;
  within(2, 4, 5, x, flags, &count, &kept, &any);
  rowSums(2, 3, 6, grid, &rows, &sums);
  printf("%g; %d %g %g %d; %d %g; %d\n", dot(5, x, 4, x + 1), (int)count, kept[0], kept[2], any, (int)rows, sums[1], hs_double(-70));
  free(kept);
  free(sums);
}
"#;

#[test]
fn first_order_functions_are_exported() {
    let source = Source::new(LIBRARY);
    let folder = source.0.path();
    let header = stdout_of(&mut source.lanewise(&["compile", "--emit", "header"]));
    assert!(!header.contains("twice"), "{header}");
    std::fs::write(folder.join("kernels.h"), header).unwrap();
    std::fs::write(folder.join("caller.c"), CALLER).unwrap();
    for backend in ["cranelift", "llvm"] {
        stdout_of(&mut source.lanewise(&["compile", "--backend", backend, "-o", "kernels.o"]));
        stdout_of(tool("gcc").current_dir(folder).args(["-Wall", "-Werror", "caller.c", "kernels.o", "-o", "caller"]));
        assert_eq!(stdout_of(&mut Command::new(folder.join("caller"))), "40; 3 2 4 1; 2 15; 116\n");
    }
}

const AWKWARD_NAMES: &str = "module Names where
import qualified Data.Vector as V

data Edge = Edge {length :: Int}

step', step_, alone', a'_, a_', größe, длина, free, hs_free, mutable :: Int -> Int
step' x = x + 1
step_ x = x + 2
alone' x = x + 3
a'_ x = x + 4
a_' x = x + 5
größe x = x + 6
длина x = x + 7
free x = x + 8
hs_free x = x + 9
mutable x = x + 10

count :: V.Vector Edge -> Int
count = V.length
";

const NAMING_CALLER: &str = r#"#include <stdio.h>
#include "names.h"
#ifdef __cplusplus
#define mutable mutable_
#endif

int main(void) {
  int64_t (*functions[])(int64_t) = {step_prime, step_, alone_, a__, a__prime, größe, длина, hs_free_, hs_free, mutable};
  for (int i = 0; i < 10; i++) printf("%d ", (int)functions[i](0));
}
"#;

#[test]
fn every_export_has_a_name_of_its_own_in_c_and_cpp() {
    let source = Source::new(AWKWARD_NAMES);
    let folder = source.0.path();
    stdout_of(&mut source.lanewise(&["compile", "--emit", "header", "-o", "names.h"]));
    std::fs::write(folder.join("caller.c"), NAMING_CALLER).unwrap();
    for (emit, backend, output, language) in
        [("obj", "cranelift", "names.o", "c"), ("asm", "llvm", "names.s", "c++"), ("c", "llvm", "names.c", "c")]
    {
        stdout_of(&mut source.lanewise(&["compile", "--emit", emit, "--backend", backend, "-o", output]));
        stdout_of(
            tool("gcc").current_dir(folder).args([output, "-Werror", "-x", language, "caller.c", "-o", "caller"]),
        );
        assert_eq!(stdout_of(&mut Command::new(folder.join("caller"))), "1 2 3 4 5 6 7 8 9 10 ", "{output}");
    }
}
