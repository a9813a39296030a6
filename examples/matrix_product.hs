-- Matrix product (Haskell)
-- Repa's slices, zipWith and sumAllS fuse into one inner loop. Look for the loops over the result, which are
-- tensorized: each lane adds up one cell in order, and the transposed matrix is never stored.
import Data.Array.Repa as R

type Matrix = Array U DIM2 Double

multiply :: Matrix -> Matrix -> Matrix
multiply a b = columns `deepSeqArray` computeS (fromFunction (Z :. height :. width) cell)
  where
    Z :. height :. _ = extent a
    Z :. _ :. width = extent b
    columns = computeUnboxedS (transpose b)
    cell :: DIM2 -> Double
    cell (Z :. i :. j) = sumAllS (R.zipWith (*) (slice a (Any :. i :. All)) (slice columns (Any :. j :. All)))

matrix :: Int -> Int -> Matrix
matrix n k = computeS (fromFunction (ix2 n n) (\(Z :. i :. j) -> fromIntegral ((i * k + j) `mod` 11) / 3))

main :: IO ()
main = print (sumAllS (multiply (matrix 350 3) (matrix 350 5)))
