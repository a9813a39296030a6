-- Matrix product (Haskell)
-- Repa's slices, *^ and sumAllS fuse into one inner loop. Look for the loops over the result, which are
-- tensorized: each lane adds up one cell in order, and the transposed matrix is never stored.
import Data.Array.Repa as R

type Matrix = Array U DIM2 Double

times :: Matrix -> Matrix -> Matrix
left `times` right = columns `deepSeqArray` computeS (traverse2 left columns outline entry)
  where
    columns = computeUnboxedS (transpose right)
    outline (Z :. height :. _) (Z :. width :. _) = ix2 height width
    entry _ _ (Z :. y :. x) = sumAllS (row y left *^ row x columns)

    row :: Int -> Matrix -> Array D DIM1 Double
    row y matrix = slice matrix (Z :. y :. All)

main :: IO ()
main = print (sumAllS (square (+) `times` square (*)))
  where square mix = computeS (fromFunction (ix2 350 350) (\(Z :. y :. x) -> fromIntegral (mix y x `mod` 13) / 3))
