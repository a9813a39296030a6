-- Hand-written loops, searches, and extremes among NaNs and signed zeros.
{-# LANGUAGE BangPatterns #-}
import qualified Data.Vector.Unboxed as U
import Data.Int

dot :: U.Vector Int32 -> U.Vector Int32 -> Int32
dot u v = go 0 0 where
  n = min (U.length u) (U.length v)
  go !i !acc | i >= n = acc
             | otherwise = go (i + 1) (acc + u U.! i * U.unsafeIndex v i)

firstAbove :: Int32 -> U.Vector Int32 -> Int
firstAbove t v = go 0 where
  go i | i == U.length v = -1
       | v U.! i > t = i
       | otherwise = go (i + 1)

sumTo :: Int -> Int
sumTo n = loop n 0 where
  loop 0 !s = s
  loop k !s = loop (k - 1) (s + k * k `mod` 7)

main = do
  let v = U.generate 10001 (\i -> fromIntegral (i * 31 `mod` 1000))
  print (dot v (U.reverse v), firstAbove 998 v, firstAbove 1000 v, sumTo 100000)
  print (U.any (> 998) v, U.findIndex (== 77) v, U.all (< 1000) v, U.elem 5 v)
  print (U.length (U.takeWhile (< 990) v), U.maximum v, U.minIndex (U.drop 1 v))
  print (sum [fromIntegral (v U.! i) * i | i <- [0 .. U.length v - 1], odd i])
  print (U.foldl' (\(!a, !b) x -> if even x then (a + 1, b) else (a, b + x)) (0 :: Int, 0) v)
  print (U.sum (U.map fromIntegral (U.filter (> 500) v)) :: Double)
  let w = U.map (\x -> fromIntegral x / 7) v :: U.Vector Float
  print (U.maximum w, U.minimum w, U.maxIndex w, U.foldl' max 0 w, U.length (U.filter (> 3) w), U.last (U.filter (> 3) w))
  U.forM_ (U.fromList [0, 1, 70, 98, 99]) $ \at -> do
    let holed = U.generate 100 (\i -> if i == at then 0 / 0 else fromIntegral ((i * 37) `mod` 41 - 9)) :: U.Vector Float
        zeros = U.generate 100 (\i -> if i < at then 1 else if odd i then 0 else -0) :: U.Vector Double
    print (U.minimum holed, U.maximum holed, U.minIndex holed, U.maxIndex holed, U.minimum zeros, U.maximum (U.map negate zeros))
