-- Loops, mutual loops and true recursion, alone and under a map.
import qualified Data.Vector.Unboxed as U

isEven, isOdd :: Int -> Bool
isEven 0 = True
isEven n = isOdd (n - 1)
isOdd n = n /= 0 && isEven (n - 1)

fibonacci :: Int -> Int
fibonacci n = if n < 2 then n else fibonacci (n - 1) + fibonacci (n - 2)

ackermann :: Int -> Int -> Int
ackermann 0 n = n + 1
ackermann m 0 = ackermann (m - 1) 1
ackermann m n = ackermann (m - 1) (ackermann m (n - 1))

female, male :: Int -> Int
female n = if n == 0 then 1 else n - male (female (n - 1))
male n = if n == 0 then 0 else n - female (male (n - 1))

times :: Int -> (a -> a) -> a -> a
times 0 _ x = x
times n f x = x `seq` times (n - 1) f (f x)

sort :: U.Vector Int -> U.Vector Int
sort v
  | U.length v < 2 = v
  | otherwise = sort (U.filter (< pivot) v) U.++ U.filter (== pivot) v U.++ sort (U.filter (> pivot) v)
  where pivot = U.head v

search :: U.Vector Int -> Int -> Maybe Int
search v key = go 0 (U.length v)
  where
    go low high
      | low >= high = Nothing
      | otherwise = case compare (v U.! middle) key of
          LT -> go (middle + 1) high
          GT -> go low middle
          EQ -> Just middle
      where middle = (low + high) `div` 2

smooth :: Int -> U.Vector Double -> U.Vector Double
smooth 0 v = v
smooth n v = let w = smooth (n - 1) v in U.zipWith (\a b -> (a + b) / 2) w (U.tail w)

countdown :: Int -> IO ()
countdown 0 = putStrLn "done"
countdown n = do
  print n
  countdown (n - 1)

main :: IO ()
main = do
  let v = U.generate 37 (\i -> i * 29 `mod` 41)
      sorted = sort v
      scaled k = let go n = if n == 0 then k else k + go (n - 1) in go
  print (isEven 3000001, U.map isOdd v)
  print (U.generate 17 fibonacci, ackermann 2 3, U.generate 18 female, U.map (\k -> scaled k 3) v)
  print (times 5 (\(a, b) -> (b, a + b)) (0, 1 :: Int), U.sum (times 4 (U.map (\x -> times 3 (+ x) 1)) v))
  print (sorted, U.generate 45 (maybe (-1) id . search sorted))
  print (smooth 30 (U.map fromIntegral v), U.map (if U.sum v > 0 then (+ 1) else negate) v, until (> 1000) (* 3) 1)
  countdown 3
