-- Vector add (Haskell)
-- Ordinary Haskell with no annotation. Look for zipWith, which is one loop of contiguous loads and stores: its
-- result is a fresh array, so nothing has to be tested for overlap. Each round's array is freed when the next is made.
import qualified Data.Vector.Unboxed as U

addV :: U.Vector Float -> U.Vector Float -> U.Vector Float
addV v1 v2 = U.zipWith (+) v1 v2

addRepeatedly :: Int -> U.Vector Float -> U.Vector Float -> U.Vector Float
addRepeatedly 0 _ total = total
addRepeatedly rounds step total = addRepeatedly (rounds - 1) step (addV step total)

main :: IO ()
main = do
  let step = U.generate 10007 (\i -> fromIntegral (i `mod` 7) / 8)
      total = addRepeatedly 5000 step (U.replicate 10007 1)
  print (U.sum total, total U.! 10006)
