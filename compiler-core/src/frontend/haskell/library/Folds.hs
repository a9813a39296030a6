-- Lists and vectors: indexing, folding and searching them.

inBounds :: Int -> Int -> a -> a
inBounds i n = requireOf (isBelow i n) "index \1 is out of bounds for a length of \2" i n

-- For a bound that is not negative, one comparison does.
isBelow :: Int -> Int -> Bool
isBelow i n = (convert# i :: Word) < convert# n

(!) :: Seq k a -> Int -> a
v ! i = case stream v of
  Iterate n f x -> inBounds i n (sequence# i x (const f))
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
foldl1 f = fromFirst . stream
  where
    fromFirst s = case s of
      Stored _ -> flat (indexable s)
      Pull n at -> flat (n, at)
      _ -> present (foldStream True (\r x -> Just (maybe x (`f` x) r)) Nothing s)
    flat (n, at) = nonEmpty n (loop# (n - 1) (at 0) (\i r -> f r (at (i + 1))))
foldr1 f = foldl1 (flip f) . reverse

sum, product :: Num a => Seq k a -> a
sum = foldl (+) 0
product = foldl (*) 1

maximum, minimum :: Ord a => Seq k a -> a
maximum = foldl1 max
minimum = foldl1 min

-- Of equal elements, a list gives its last as the greatest, and a vector its first.
lastMaximumBy, maximumBy, minimumBy :: (a -> a -> Ordering) -> Seq k a -> a
lastMaximumBy order = foldl1 (\a b -> if order a b == GT then a else b)
maximumBy order = foldl1 (\a b -> if order a b == LT then b else a)
minimumBy order = foldl1 (\a b -> if order a b == GT then b else a)

maxIndex, minIndex :: Ord a => Seq k a -> Int
maxIndex = bestIndex (<)
minIndex = bestIndex (\best x -> if ordered# x then not (best <= x) else x < best)

maxIndexBy, minIndexBy :: (a -> a -> Ordering) -> Seq k a -> Int
maxIndexBy order = bestIndex (\best x -> order best x == LT)
minIndexBy order = bestIndex (\best x -> order best x == GT)

bestIndex :: (a -> a -> Bool) -> Seq k a -> Int
bestIndex isBeaten = fst . foldl1 (\best next -> if isBeaten (snd best) (snd next) then next else best) . indexed

find :: (a -> Bool) -> Seq k a -> Maybe a
find wanted = foldUntil isJust (\_ x -> x `keptIf` wanted x) Nothing . stream

findIndex :: (a -> Bool) -> Seq k a -> Maybe Int
findIndex wanted v = position `keptIf` found
  where (found, position) = foldUntil fst (\(_, i) x -> (wanted x, i + 1)) (False, -1) (stream v)

elemIndex :: Eq a => a -> Seq k a -> Maybe Int
elemIndex x = findIndex (x ==)

lookup :: Eq a => a -> [(a, b)] -> Maybe b
lookup key = fmap snd . find ((key ==) . fst)

any, all :: (a -> Bool) -> Seq k a -> Bool
any wanted = foldUntil id (const wanted) False . stream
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
