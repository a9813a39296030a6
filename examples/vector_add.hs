-- Vector add (Haskell)
-- Ordinary Haskell with no annotation. Look for zipWith, which is one loop of contiguous loads and stores: its
-- result is a fresh array, so nothing has to be tested for overlap. Each round's array is freed when the next is made.
import Data.Vector.Unboxed (Vector, (!))
import qualified Data.Vector.Unboxed as Vector

-- Where each point is after moving at its own speed for this many rounds.
drift :: Int -> Vector Float -> Vector Float -> Vector Float
drift 0 _ places = places
drift rounds speeds places = drift (rounds - 1) speeds (Vector.zipWith (+) speeds places)

main :: IO ()
main = print (Vector.sum end, end ! (points - 1))
  where
    points = 10007
    end = drift 5000 (Vector.generate points (\i -> fromIntegral (i `mod` 7) / 8)) (Vector.replicate points 1)
