-- Nothing here that Haskell would not evaluate may fail, or run for ever.
import qualified Data.Vector.Unboxed as U

safeDivide :: Int -> Int -> Int
safeDivide a b
  | b == 0 = 0
  | q > 10 = q - 10
  | a > 5 = q
  | otherwise = 1
  where q = a `div` b

normalize :: U.Vector Int -> U.Vector Int -> U.Vector Int
normalize weights v = U.map (\x -> if U.null weights || x < 0 then x else x * top + size) v
  where
    top = U.maximum weights
    size = U.length (U.filter even weights)

steps :: Int -> Int
steps = go 0 where go k n = if n == 1 then k else go (k + 1) (if even n then n `div` 2 else 3 * n + 1)

onlyPositive :: Int -> U.Vector Int
onlyPositive n = U.generate 40 (\i -> if n > 0 && i > 3 then forever + i else i) where forever = steps n

lookUp :: Int -> Int -> Int
lookUp n k = U.sum (U.generate 50 (\i -> if i < k then table U.! (i * 7 `mod` n) else 1))
  where table = U.generate n (\i -> 100 `div` (n - i))

pair :: Int -> Int
pair n = (if n > 0 then fst both else 0) + (if n > 2 then snd both + fst both else 0)
  where both = let k = 60 `div` n in k `seq` (k + 1, 60 `div` (n - 1) + k)

-- With sharing this is linear, and without it exponential.
doubling :: Int -> Int
doubling 0 = 1
doubling n = (if n > 100 then 0 else below) + (if n > 200 then 0 else below) where below = doubling (n - 1)

main :: IO ()
main = do
  let v = U.enumFromN (-3) 40
  print (U.map (safeDivide 25) v)
  U.forM_ (U.enumFromN 0 4) $ \n -> do
    print (normalize (U.enumFromN 1 n) v)
    print (U.sum (onlyPositive (n * 9)), lookUp (n * 5) (n * 11), pair n)
  print (U.imap (\i x -> let next = v U.! (i + 1) in if i + 1 < U.length v && next > 0 then next else x) v)
  print (fst (1, undefined), const 2 (error "unused"), let bad = U.head (U.drop 99 v) in U.length v > 0 || bad > 0)
  print (doubling 60)
