-- Lists and vectors: indexing, folding and searching them.

inBounds :: Int -> Int -> a -> a
inBounds i n = requireOf (isBelow i n) "index \1 is out of bounds for a length of \2" i n

-- For a bound that is not negative, one comparison does.
isBelow :: Int -> Int -> Bool
isBelow i n = (convert# i :: Word) < convert# n

(!) :: Seq k a -> Int -> a
v ! i = case stream v of
  Iterate n f x -> inBounds i n (sequence# i x (const f))
  s@(Serial n _) -> inBounds i n (present (snd (foldUntil (isJust . snd) (\(at, _) x -> (at + 1, x `keptIf` (at == i))) (0, Nothing) s)))
  s -> let (n, at) = indexable s in inBounds i n (at i)

(!?) :: Seq k a -> Int -> Maybe a
v !? i = if isBelow i (count v) then Just (pull v i) else Nothing

length :: Seq k a -> Int
length v
  | isDense v = count v
  | otherwise = case stream v of
      Stored b -> size# b
      s -> foldStream True (\n _ -> n + 1) 0 s

null, notNull :: Seq k a -> Bool
null v = if isDense v then count v == 0 else not (any (const True) v)
notNull = not . null

head, last :: Seq k a -> a
head v
  | isDense v = nonEmpty (count v) (pull v 0)
  | otherwise = present (find (const True) v)
last v
  | isDense v = nonEmpty (count v) (pull v (count v - 1))
  | otherwise = present (foldl (const Just) Nothing v)

present :: Maybe a -> a
present m = nonEmpty (fromEnum (isJust m)) (fromJust m)

foldl :: (r -> a -> r) -> r -> Seq k a -> r
foldl f z = foldStream True f z . stream

ifoldl :: (r -> Int -> a -> r) -> r -> Seq k a -> r
ifoldl f z = foldl (uncurry . f) z . indexed

foldr :: (a -> r -> r) -> r -> Seq k a -> r
foldr f z = foldl (flip f) z . reverse

ifoldr :: (Int -> a -> r -> r) -> r -> Seq k a -> r
ifoldr f z = foldr (uncurry f) z . indexed

foldl1, foldr1 :: (a -> a -> a) -> Seq k a -> a
foldl1 f = foldFromFirst f . stream
foldr1 f = foldl1 (flip f) . reverse

foldFromFirst :: (a -> a -> a) -> Stream a -> a
foldFromFirst f s
  | isIndexed s = let (n, at) = indexable s in nonEmpty n (loop# (n - 1) (at 0) (\i r -> f r (at (i + 1))))
  | otherwise = present (foldStream True (\r x -> Just (maybe x (`f` x) r)) Nothing s)

-- A NaN makes GHC's minimum forget all before it, which lanes cannot follow. So they look for one as they go, and
-- only if there is one is the fold done again, in order.
leastOfFloats :: Ord b => (a -> b) -> (a -> a -> a) -> Stream a -> a
leastOfFloats key inOrder s
  | isIndexed s && nans == 0 = least
  | otherwise = foldFromFirst inOrder s
  where
    (least, nans) = foldFromFirst step (mapStream (\x -> (x, convert# (key x /= key x) :: Int32)) s)
    step (best, seen) (x, isNew) = let !better = if key x < key best then x else best in (better, or# seen isNew)

sum, product :: Num a => Seq k a -> a
sum = foldl (+) 0
product = foldl (*) 1

maximum, minimum :: Ord a => Seq k a -> a
maximum = foldl1 max
minimum v = if ordered# (head v) then leastOfFloats id min (stream v) else foldl1 min v

-- Of equal elements, a list gives its last as the greatest, and a vector its first.
lastMaximumBy, maximumBy, minimumBy :: (a -> a -> Ordering) -> Seq k a -> a
lastMaximumBy order = foldl1 (\a b -> if order a b == GT then a else b)
maximumBy order = foldl1 (\a b -> if order a b == LT then b else a)
minimumBy order = foldl1 (\a b -> if order a b == GT then b else a)

maxIndex, minIndex :: Ord a => Seq k a -> Int
maxIndex = bestIndex (<)
minIndex v
  | ordered# (head v) = fst (leastOfFloats snd (\a b -> if snd a <= snd b then a else b) (stream (indexed v)))
  | otherwise = bestIndex (>) v

maxIndexBy, minIndexBy :: (a -> a -> Ordering) -> Seq k a -> Int
maxIndexBy order = bestIndex (\best x -> order best x == LT)
minIndexBy order = bestIndex (\best x -> order best x == GT)

bestIndex :: (a -> a -> Bool) -> Seq k a -> Int
bestIndex isBeaten = fst . foldl1 (\best next -> if isBeaten (snd best) (snd next) then next else best) . indexed

find :: (a -> Bool) -> Seq k a -> Maybe a
find wanted v = case stream v of
  s@(Stored b) -> let i = search wanted s in read# b i `keptIf` (i < size# b)
  s -> foldUntil isJust (\_ x -> x `keptIf` wanted x) Nothing s

-- The first index of a wanted element, or the length. The loop carries nothing else, so lanes can look ahead.
search :: (a -> Bool) -> Stream a -> Int
search wanted s = go 0
  where
    (n, at) = indexable s
    go i | i >= n = n
         | wanted (at i) = i
         | otherwise = go (i + 1)

findIndex :: (a -> Bool) -> Seq k a -> Maybe Int
findIndex wanted v
  | isIndexed s = let i = search wanted s in i `keptIf` (i < fst (indexable s))
  | otherwise = position `keptIf` found
  where
    s = stream v
    (found, position) = foldUntil fst (\(_, i) x -> (wanted x, i + 1)) (False, -1) s

elemIndex :: Eq a => a -> Seq k a -> Maybe Int
elemIndex x = findIndex (x ==)

lookup :: Eq a => a -> [(a, b)] -> Maybe b
lookup key = fmap snd . find ((key ==) . fst)

any, all :: (a -> Bool) -> Seq k a -> Bool
any wanted v = if isIndexed s then search wanted s < fst (indexable s) else foldUntil id (const wanted) False s
  where s = stream v
all wanted = not . any (not . wanted)

or, and :: Seq k Bool -> Bool
or = any id
and = all id

elem, notElem :: Eq a => a -> Seq k a -> Bool
elem x = any (x ==)
notElem x = not . elem x

instance Eq a => Eq (Seq k a) where
  u == v = count u == count v && and (zipWith (==) u v)

instance Ord a => Ord (Seq k a) where
  compare u v = fromMaybe (compare (count u) (count v)) (find (/= EQ) (zipWith compare u v))
