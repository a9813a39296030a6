-- Lists with no end.
import qualified Data.Vector.Unboxed as U
import Data.List

halve :: U.Vector Double -> U.Vector Double
halve = U.map (/ 2)

main = do
  let v = U.enumFromN 1 40
  print (take 4 (map U.sum (iterate halve v)))
  print (map U.sum (iterate halve v) !! 9)
  print (head (filter ((< 1) . U.sum) (iterate halve v)) U.! 3)
  print (length (takeWhile (> 1) (map U.maximum (iterate halve v))))
  print (takeWhile (< 100) (map fst (iterate (\(a, b) -> (b, a + b)) (0, 1 :: Int))))
  print (sum (takeWhile (< 50) (filter odd (map (^ 2) [1 :: Int ..]))), last (takeWhile (< 9) [1 :: Int ..]))
  print (find (> 1000) (map (* 3) (iterate (* 2) (1 :: Int))), null (takeWhile even [1 :: Int ..]))
  print (head (dropWhile (< 1000) (iterate (* 2) (1 :: Int))))
  print (zip [1 :: Int .. 3] (iterate (* 2) (1 :: Int)))
  print (take 3 (drop 2 (iterate (* 2) (1 :: Int))), take 2 (tail (iterate succ 'a')))
  print (take 3 (zip [0 :: Int ..] (iterate (* 2) (1 :: Int))))
