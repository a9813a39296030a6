-- Convolution (Haskell)
-- A five-by-five stencil in Repa, applied again and again. Look for the loads, which are contiguous: the ends of each
-- row have a loop of their own, so the rest needs no test for the border.
{-# LANGUAGE QuasiQuotes #-}
import Data.Array.Repa as R
import Data.Array.Repa.Stencil
import Data.Array.Repa.Stencil.Dim2

type Grid = Array U DIM2 Float

convolve :: Grid -> Grid
convolve = computeS . smap (/ 256) . mapStencil2 (BoundConst 0)
  [stencil2| 1  4  6  4 1
             4 16 24 16 4
             6 24 36 24 6
             4 16 24 16 4
             1  4  6  4 1 |]

main :: IO ()
main = do
  let start = computeS (fromFunction (ix2 200 300) (\(Z :. y :. x) -> fromIntegral ((x * y) `mod` 64)))
      end = iterate convolve start !! 60
  print (sumAllS end, end ! ix2 100 150)
