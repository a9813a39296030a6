-- Vector sum (Haskell)
-- A sum of floats keeps its order, so that it prints what GHC prints. Look at the decision on the carried value:
-- the lanes are added one after another. With fast math, each lane keeps a sum of its own.
import qualified Data.Vector.Unboxed as U

total :: Float -> U.Vector Float -> Float
total = U.foldl' (+)

-- Each round starts from a little of the last, so that none can be skipped.
sumRepeatedly :: Int -> U.Vector Float -> Float -> Float
sumRepeatedly 0 _ sofar = sofar
sumRepeatedly rounds v sofar = sumRepeatedly (rounds - 1) v (total (sofar / 4) v)

main :: IO ()
main = print (sumRepeatedly 3000 (U.generate 10007 (\i -> fromIntegral (i `mod` 13) / 3)) 0)
