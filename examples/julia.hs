-- Julia set (Haskell)
-- Tail recursion under a map is a divergent loop. Look for k, which is uniform while the lanes go round, for the guard
-- that they part at, and for generate, filter and sum, which are one loop with no array in between.
{-# LANGUAGE BangPatterns #-}
import qualified Data.Vector.Unboxed as U

escape :: Int -> Float -> Float -> Int
escape limit = go 0
  where
    go !k !re !im
      | k == limit || re * re + im * im > 4 = k
      | otherwise = go (k + 1) (re * re - im * im - 0.8) (2 * re * im + 0.156)

main :: IO ()
main = print (U.sum (U.filter (> 8) (U.generate (width * height) pixel)))
  where
    (width, height) = (800, 450)
    pixel i =
      let (y, x) = i `divMod` width
       in escape 300 (fromIntegral x / 250 - 1.6) (fromIntegral y / 250 - 0.9)
