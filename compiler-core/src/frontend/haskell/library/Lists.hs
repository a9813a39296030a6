-- Sorting, grouping and other functions on sequences that run one element after another.

-- A stable merge sort, from runs of one element up.
sortBy :: (a -> a -> Ordering) -> [a] -> [a]
sortBy order v = fromBuffer (passes 1 (buffer v))
  where
    passes run b = if run >= size# b then b else passes (2 * run) (build (size# b) (\out -> merge run b out 0))
    merge run b out start
      | start >= size# b = size# b
      | otherwise = sequence# (end - start) (start, middle) step `seq` merge run b out end
      where
        (middle, end) = (min (start + run) (size# b), min (start + 2 * run) (size# b))
        step k (i, j)
          | i < middle && (j == end || order (read# b i) (read# b j) /= GT) = write# out (start + k) (read# b i) `seq` (i + 1, j)
          | otherwise = write# out (start + k) (read# b j) `seq` (i, j + 1)

sort :: Ord a => [a] -> [a]
sort = sortBy compare

sortOn :: Ord b => (a -> b) -> [a] -> [a]
sortOn key = map snd . sortBy (comparing fst) . map (\x -> (key x, x))

nub :: Eq a => [a] -> [a]
nub v = let w = fromBuffer (buffer v) in ifilter (\i x -> x `notElem` take i w) w

uniq :: Eq a => Seq k a -> Seq k a
uniq v = let b = buffer v in ifilter (\i x -> i == 0 || x /= read# b (i - 1)) (fromBuffer b)

groupBy :: (a -> a -> Bool) -> [a] -> [[a]]
groupBy belongs = unfoldr next
  where next v = splitAt (1 + length (takeWhile (belongs (head v)) (tail v))) v `keptIf` notNull v

group :: Eq a => [a] -> [[a]]
group = groupBy (==)

transposeLists :: [[a]] -> [[a]]
transposeLists rows = generate (foldl max 0 (map length rows)) (\i -> mapMaybe (!? i) rows)

tails, inits :: [a] -> [[a]]
tails v = generate (count v + 1) (`drop` v)
inits v = generate (count v + 1) (`take` v)

isPrefixOf, isSuffixOf :: Eq a => [a] -> [a] -> Bool
isPrefixOf start v = start == take (count start) v
isSuffixOf end v = end == drop (count v - count end) v

intersperse :: a -> [a] -> [a]
intersperse separator = intercalate [separator] . map singleton

mapAccumL :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumL f z v = (last states, zipWith (\s x -> snd (f s x)) states v) where states = scanl (\s x -> fst (f s x)) z v

words, lines :: String -> [String]
words = unfoldr (\text -> let rest = dropWhile isSpace text in break isSpace rest `keptIf` notNull rest)
lines = unfoldr (\text -> let (line, rest) = break (== '\n') text in (line, drop 1 rest) `keptIf` notNull text)

isDigit, isSpace :: Char -> Bool
isDigit c = c >= '0' && c <= '9'
isSpace c = c == ' ' || c >= '\t' && c <= '\r' || c `elem` "\xa0\x1680\x202f\x205f\x3000" || c >= '\x2000' && c <= '\x200a'

-- Each element is computed from those before it.
constructN :: Int -> (Seq k a -> a) -> Seq k a
constructN n f = fromBuffer (build (max 0 n) fill)
  where fill b = sequence# n () (\i _ -> write# b i (f (fromBuffer (slice# 0 i b)))) `seq` size# b

data Down a = Down a deriving Eq

instance Ord a => Ord (Down a) where compare (Down a) (Down b) = compare b a
