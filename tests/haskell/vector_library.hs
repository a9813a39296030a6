-- The functions of Data.Vector.Unboxed, and boxed vectors of unboxed ones.
import Data.Ord (comparing)
import qualified Data.Vector as V
import qualified Data.Vector.Unboxed as U

rows :: V.Vector (U.Vector Int)
rows = V.generate 21 (\r -> U.generate (r + 1) (\c -> r * c `mod` 7))

main :: IO ()
main = do
  let v = U.generate 35 (\i -> (i * 13) `mod` 17 - 5) :: U.Vector Int
      f = U.map ((/ 3) . fromIntegral) v :: U.Vector Float
      pairs = U.zip v f
  print (U.take 3 v, U.drop 33 v, U.slice 4 3 pairs, U.splitAt 1 (U.take 2 v), U.take (-1) v, U.init (U.tail (U.take 4 v)))
  print (U.head v, U.last f, v U.!? 35, v U.!? 2, U.length (U.filter odd v), U.null (U.filter (> 99) v))
  print (U.reverse v, U.backpermute f (U.map abs v), U.unzip (U.filter ((> 8) . fst) pairs))
  print (U.imap (+) v, U.izipWith (\i a b -> fromIntegral (i * a) + b) v f, U.ifilter (\i _ -> even i) v)
  print (U.zipWith3 (\a b c -> a * b + c) v (U.tail v) (U.filter even v), U.indexed (U.take 2 (U.filter odd v)))
  print (U.sum f, U.product (U.filter (> 0) f), U.maximum v, U.minimum f, U.maxIndex v, U.minIndex f, U.maximum pairs)
  print (U.maximumBy (comparing snd) (U.indexed v), U.foldr (-) 0 v, U.foldl1' (-) v, U.ifoldl' (\s i a -> s + i * a) 0 v)
  print (U.any (> 10) v, U.all (> 0) v, U.elem 3 v, U.find (> 9) v, U.findIndex (> 9) v, U.findIndices (== 8) v, v == v)
  print (U.scanl' (+) 0 v, U.prescanl max 0 v, U.scanl1 (+) (U.take 5 f), U.takeWhile (< 10) v, U.dropWhile (< 11) v)
  print (U.cons 1 (U.snoc (U.take 2 v) 2) U.++ U.replicate 2 9, U.concatMap (\n -> U.enumFromN 0 n) (U.take 5 v) :: U.Vector Int)
  print (U.accumulate (+) (U.replicate 12 0) (U.map (\a -> (abs a, 1 :: Int)) v), U.take 3 v U.// [(1, 0)])
  print (U.unfoldrN 30 (\n -> if n == 1 then Nothing else Just (n, if even n then n `div` 2 else 3 * n + 1)) (27 :: Int))
  print (U.toList (U.map (> 0) (U.take 3 v)), U.partition even v, U.concat [U.take 1 v, U.empty, U.singleton 4])
  print (V.map U.sum rows, U.generate 21 (\r -> rows V.! r U.! (r `div` 2)), U.convert (V.map U.length rows) :: U.Vector Int)
  print (V.last (iterate (V.imap (\r -> U.map (+ r)) . V.filter ((< 20) . U.length)) rows !! 5))
  print (V.foldl' (U.zipWith (+)) (U.replicate 3 0) (V.drop 5 rows), V.concatMap (\r -> V.replicate 2 (U.map negate r)) (V.take 12 rows))
  print (U.update_ v (U.fromList [2, 0]) v, U.accumulate_ (+) v (U.map abs v) v, U.uniq (U.map (`div` 9) v), U.uncons v, U.unsnoc v)
  print (U.constructN 9 (\before -> U.sum before + 1) :: U.Vector Int, U.iscanl (\i s a -> s + i * a) 0 v, U.prescanr (-) 0 v <> U.postscanr (-) 0 v)
  print (U.unzip6 (U.take 2 (U.zip6 v f v f v f)), U.unfoldrExactN 3 (\s -> (s, 2 * s)) (1 :: Int))
