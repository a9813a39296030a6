-- Convolution (Haskell)
-- A five-by-five stencil in Repa, which smears a pattern along one diagonal, again and again. Look for the loads, which
-- are contiguous: the ends of each row have a loop of their own, so the rest needs no test for the border.
{-# LANGUAGE QuasiQuotes #-}
import Data.Array.Repa as R
import Data.Array.Repa.Stencil
import Data.Array.Repa.Stencil.Dim2

smear :: Array U DIM2 Float -> Array U DIM2 Float
smear grid = computeS (smap (/ 115) (forStencil2 (BoundConst 0) grid weights))
  where
    weights = [stencil2| 7 5  3 2 1
                         5 9  6 3 2
                         3 6 11 6 3
                         2 3  6 9 5
                         1 2  3 5 7 |]

main :: IO ()
main = do
  let start = computeS (fromFunction (ix2 200 300) (\(Z :. y :. x) -> fromIntegral ((x * y) `mod` 64)))
      end = iterate smear start !! 60
  print (sumAllS end, end ! ix2 100 150)
