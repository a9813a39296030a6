-- Data.List, and the Prelude's folds on boxed vectors.
import Data.List
import Data.Ord
import qualified Data.Vector as V
import Data.Foldable (toList, for_)
main = do
  let xs = [(i * 37) `mod` 11 | i <- [1 .. 23 :: Int]]
  print (sort xs, sortOn Down xs, sortBy (comparing (`mod` 3)) xs, sort ([] :: [Int]), sort ["b", "ab", "a"])
  print (nub xs, group (sort xs), groupBy (<) xs, tails "abc", inits "ab", transpose ["abc", "d", "ef"])
  print (words " a  bc\td\n", lines "a\n\nb\n", lines "", intersperse ',' "abc", "ab" `isPrefixOf` "abc", "abcd" `isSuffixOf` "bcd")
  print (scanr1 (+) xs, uncons xs, elemIndices 4 xs, mapAccumL (\a x -> (a + x, a)) 0 xs)
  let b = V.fromList xs
  print (sum b, maximum b, length b, 3 `elem` b, toList b, foldr (-) 0 b, null b)
  for_ (V.take 2 b) print
  V.mapM (\x -> print x >> return [x, x]) (V.take 3 b) >>= print
