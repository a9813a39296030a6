{-# LANGUAGE BangPatterns #-}
-- Arrays that outlive the calls, iterations and boxed vectors that made them.
import qualified Data.Vector as V
import qualified Data.Vector.Unboxed as U
import Control.Monad
import Data.List

fft :: U.Vector Int -> U.Vector Int
fft v | U.length v <= 1 = v
      | otherwise = U.zipWith (+) e o U.++ U.zipWith (-) e o
  where e = fft (U.ifilter (\i _ -> even i) v)
        o = fft (U.ifilter (\i _ -> odd i) v)

qsort :: U.Vector Int -> U.Vector Int
qsort v | U.null v = v
        | otherwise = U.concat [qsort (U.filter (< p) v), U.filter (== p) v, qsort (U.filter (> p) v)]
  where p = v U.! (U.length v `div` 2)

qs :: [Int] -> [Int]
qs [] = []
qs (p : xs) = qs [x | x <- xs, x < p] ++ p : qs [x | x <- xs, x >= p]

pairSum :: U.Vector Float -> Float
pairSum v | n <= 8 = U.sum v | otherwise = pairSum l + pairSum r
  where n = U.length v; (l, r) = U.splitAt (n `div` 2) v

tree :: U.Vector Int -> Int
tree v | U.length v == 1 = U.head v
       | otherwise = tree (U.generate ((U.length v + 1) `div` 2) (\i -> v U.! (2 * i) + maybe 0 id (v U.!? (2 * i + 1))))

lcs :: String -> String -> Int
lcs a b = U.last (foldl' row (U.replicate (length b + 1) 0) a)
  where bs = U.fromList b
        row prev c = U.scanl' (\left (d, up, x) -> if x == c then d + 1 else max left up) 0 (U.zip3 prev (U.tail prev) bs)

knap :: [(Int, Int)] -> Int -> Int
knap items cap = U.last (foldl' add (U.replicate (cap + 1) 0) items)
  where add best (w, p) = U.imap (\c old -> if c < w then old else max old (best U.! (c - w) + p)) best

floyd :: V.Vector (U.Vector Int) -> V.Vector (U.Vector Int)
floyd d0 = foldl' via d0 [0 .. V.length d0 - 1]
  where via d k = let rk = d V.! k in V.map (\r -> let !x = r U.! k in U.zipWith (\a b -> min a (x + b)) r rk) d

gauss :: V.Vector (U.Vector Double) -> V.Vector (U.Vector Double)
gauss m = foldl step m [0 .. V.length m - 1]
  where step a k = let p = U.map (/ (a V.! k U.! k)) (a V.! k)
                    in V.imap (\i r -> if i == k then p else U.zipWith (\x y -> x - r U.! k * y) r p) a

big :: U.Vector Int
big = U.generate 1000 (\i -> i * 7919 `mod` 1009)

ping, pong :: Int -> U.Vector Int -> U.Vector Int -> U.Vector Int
ping 0 a _ = a
ping n a b = pong (n - 1) (U.zipWith (+) a b) a
pong 0 _ b = b
pong n a b | even (U.sum a) = ping (n - 1) (U.drop 1 b) (U.map (`mod` 97) a)
           | otherwise = pong (n - 1) (U.map (+ 1) a) b

main = do
  print (U.sum (U.imap (*) (fft (U.take 256 big))))
  print (U.sum (U.imap (*) (qsort big)), take 5 (qs (U.toList big)))
  print (pairSum (U.map ((/ 7) . fromIntegral) big), tree big)
  print (lcs "the quick brown fox" "a lazy brown dog", knap [(3, 4), (5, 7), (9, 11), (2, 2)] 50)
  print (V.sum (V.map U.sum (floyd (V.generate 20 (\i -> U.slice (i * 20) 20 big)))))
  print (V.map U.last (gauss (V.generate 5 (\i -> U.generate 6 (\j -> if i == j then 20 else fromIntegral ((i * 3 + j) `mod` 5))))))
  print (U.sum (ping 41 big (U.reverse big)))
  forM_ [1 .. 3] $ \k -> do
    let w = U.map (* k) big
        lazy = U.map (`div` (k - 2)) w
    when (k /= 2) (print (U.sum lazy))
    print (U.sum (U.generate 50 (\i -> if i > 40 && k /= 2 then lazy U.! i else w U.! i)))
  let history = take 4 (iterate (U.map (`div` 2)) big)
  print (map U.sum history, U.sum (last history), U.sum (head history))
  print (V.map U.sum (V.scanl (U.zipWith (+)) big (V.replicate 3 big)), V.map U.length (V.iterateN 3 U.tail big))
  print (map U.head (sortOn U.sum history), V.constructN 4 (\p -> U.fromList (V.toList (V.map U.length p))))
