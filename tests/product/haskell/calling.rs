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
