-- Lists, boxed vectors and unboxed vectors: building and transforming them.
--
-- All three are one type. Each module that exports these functions fixes their type variable k.

data Linked; data Boxed; data Unboxed
type List = Seq Linked
type BoxedVector = Seq Boxed
type UnboxedVector = Seq Unboxed
type String = [Char]

data Seq k a = Seq
  { isDense :: Bool -- Whether its stream is Stored or Pull, so that its length is known without running it.
  , count :: Int
  , open :: () -> Stream a -- Counts as one use.
  , buffer :: Buffer a -- Stores the elements, the first time that it is evaluated.
  , orbit :: Maybe (a -> a, a) -- The arguments of `iterate`, if that made it.
  }

fromBuffer :: forall k a. Buffer a -> Seq k a
fromBuffer b = Seq True (size# b) (\_ -> Stored b) b Nothing

-- A sequence whose elements take work, which must not be done twice.
produce :: Bool -> Int -> Stream a -> Seq k a
produce dense n elements = Seq dense (if dense then n else size# b) (\_ -> if fuses# uses then s else Stored b) b Nothing
  where
    !uses = producer# ()
    s = noteFusion elements
    b = stores# uses `seq` store s

irregular :: Stream a -> Seq k a
irregular = produce False 0

-- A sequence that is cheaper to compute again than to store.
view :: Int -> (() -> Stream a) -> Seq k a
view n opening = Seq True n (\_ -> noteFusion (opening ())) (store (noteFusion (opening ()))) Nothing

cheap :: Int -> (Int -> a) -> Seq k a
cheap n f = let m = max 0 n in view m (\_ -> Pull m f)

stream, denseStream :: Seq k a -> Stream a
stream v = open v ()
denseStream v = if isDense v then stream v else Stored (buffer v)

-- The element at an index that is known to be in range.
pull :: Seq k a -> Int -> a
pull v = snd (indexable (denseStream v))

convert :: Seq j a -> Seq k a
convert (Seq dense n opening b iterated) = Seq dense n opening b iterated

class IsVector kind
instance IsVector Boxed; instance IsVector Unboxed

-- The Prelude's folds take these.
data AnyFoldable
class Foldable kind
instance Foldable Linked; instance Foldable Boxed

convertVector :: (IsVector from, IsVector to) => Seq from a -> Seq to a
convertVector = convert

fromList :: [a] -> Seq k a
fromList = convert

fromListN :: Int -> [a] -> Seq k a
fromListN n = fromList . take n

toList :: Seq k a -> [a]
toList = convert

force :: Seq k a -> Seq k a
force = id

empty :: Seq k a
empty = fromBuffer (none# ())

singleton :: a -> Seq k a
singleton x = Seq False 1 (\_ -> One x) (store (One x)) Nothing

replicate :: Int -> a -> Seq k a
replicate n x = cheap n (const x)

generate :: Int -> (Int -> a) -> Seq k a
generate n f = let m = max 0 n in produce True m (Pull m f)

iterateN :: Int -> (a -> a) -> a -> Seq k a
iterateN n f x = irregular (Iterate (max 0 n) f x)

iterate :: (a -> a) -> a -> Seq k a
iterate f x = let s = Iterate endless f x in Seq False endless (const s) (store s) (Just (f, x))

repeat :: a -> [a]
repeat = replicate endless

cycle :: [a] -> [a]
cycle v = require (count v > 0) "cycle of an empty list" (cheap endless (\i -> read# (buffer v) (i `rem` count v)))

unfoldr :: (s -> Maybe (a, s)) -> s -> Seq k a
unfoldr = unfoldrN endless

unfoldrExactN :: Int -> (s -> (a, s)) -> s -> Seq k a
unfoldrExactN n f = unfoldrN n (Just . f)

unfoldrN :: Int -> (s -> Maybe (a, s)) -> s -> Seq k a
unfoldrN n f seed = fromBuffer (collect (go seed))
  where
    go s made
      | snd made < n, Just (x, next) <- f s = go next (push made x)
      | otherwise = made

(++) :: Seq k a -> Seq k a -> Seq k a
front ++ back = irregular (Both (stream front) (stream back))

class Semigroup a where
  (<>) :: a -> a -> a

instance Semigroup (Seq k a) where (<>) = (++)

cons :: a -> Seq k a -> Seq k a
cons x v = singleton x ++ v

snoc :: Seq k a -> a -> Seq k a
snoc v x = v ++ singleton x

onlyIf :: Bool -> Seq k a -> Seq k a
onlyIf holds v = irregular (When holds (stream v))

concat :: [Seq k a] -> Seq k a
concat = irregular . bindStream stream . stream

concatMap :: (a -> Seq k b) -> Seq k a -> Seq k b
concatMap f = irregular . bindStream (stream . f) . stream

intercalate :: [a] -> [[a]] -> [a]
intercalate separator = concat . imap (\i part -> onlyIf (i > 0) separator ++ part)

instance Functor (Seq k) where fmap = map

map :: (a -> b) -> Seq k a -> Seq k b
map f v = produce (isDense v) (count v) (mapStream f (stream v))

imap :: (Int -> a -> b) -> Seq k a -> Seq k b
imap f v = let at = pull v in generate (count v) (\i -> f i (at i))

indexed :: Seq k a -> Seq k (Int, a)
indexed v = zip (cheap endless id) v

mapMaybe :: (a -> Maybe b) -> Seq k a -> Seq k b
mapMaybe f = irregular . mapMaybeStream f . stream

imapMaybe :: (Int -> a -> Maybe b) -> Seq k a -> Seq k b
imapMaybe f = mapMaybe (uncurry f) . indexed

catMaybes :: Seq k (Maybe a) -> Seq k a
catMaybes = mapMaybe id

filter :: (a -> Bool) -> Seq k a -> Seq k a
filter keep = mapMaybe (\x -> x `keptIf` keep x)

ifilter :: (Int -> a -> Bool) -> Seq k a -> Seq k a
ifilter keep = imapMaybe (\i x -> x `keptIf` keep i x)

keptIf :: a -> Bool -> Maybe a
keptIf x holds = if holds then Just x else Nothing

findIndices :: (a -> Bool) -> Seq k a -> Seq k Int
findIndices wanted = imapMaybe (\i x -> i `keptIf` wanted x)

elemIndices :: Eq a => a -> Seq k a -> Seq k Int
elemIndices x = findIndices (x ==)

partition :: (a -> Bool) -> Seq k a -> (Seq k a, Seq k a)
partition keep v = (filter keep v, filter (not . keep) v)

zip :: Seq k a -> Seq k b -> Seq k (a, b)
zip u v
  | Just (f, x) <- orbit v = let at = pull u in map (\(i, y) -> (at i, y)) (iterateN (count u) (\(i, y) -> (i + 1, f y)) (0, x))
  | isJust (orbit u) = map swap (zip v u)
  | otherwise = view n (\_ -> let { f = pull u; g = pull v } in Pull n (\i -> (f i, g i)))
  where n = min (count u) (count v)

zip3 :: Seq k a -> Seq k b -> Seq k c -> Seq k (a, b, c)
zip3 = zipWith3 (,,)

zip4 :: Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k (a, b, c, d)
zip4 = zipWith4 (,,,)

zip5 :: Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e -> Seq k (a, b, c, d, e)
zip5 = zipWith5 (,,,,)

zip6 :: Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e -> Seq k f -> Seq k (a, b, c, d, e, f)
zip6 = zipWith6 (,,,,,)

zipWith :: (a -> b -> c) -> Seq k a -> Seq k b -> Seq k c
zipWith f u = map (uncurry f) . zip u

zipWith3 :: (a -> b -> c -> d) -> Seq k a -> Seq k b -> Seq k c -> Seq k d
zipWith3 f u = zipWith (uncurry f) . zip u

zipWith4 :: (a -> b -> c -> d -> e) -> Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e
zipWith4 f u = zipWith3 (uncurry f) . zip u

zipWith5 :: (a -> b -> c -> d -> e -> f) -> Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e -> Seq k f
zipWith5 f u = zipWith4 (uncurry f) . zip u

zipWith6 :: (a -> b -> c -> d -> e -> f -> g) -> Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e -> Seq k f -> Seq k g
zipWith6 f u = zipWith5 (uncurry f) . zip u

izipWith :: (Int -> a -> b -> c) -> Seq k a -> Seq k b -> Seq k c
izipWith f = zipWith (uncurry f) . indexed

izipWith3 :: (Int -> a -> b -> c -> d) -> Seq k a -> Seq k b -> Seq k c -> Seq k d
izipWith3 f = zipWith3 (uncurry f) . indexed

izipWith4 :: (Int -> a -> b -> c -> d -> e) -> Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e
izipWith4 f = zipWith4 (uncurry f) . indexed

izipWith5 :: (Int -> a -> b -> c -> d -> e -> f) -> Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e -> Seq k f
izipWith5 f = zipWith5 (uncurry f) . indexed

izipWith6 ::
  (Int -> a -> b -> c -> d -> e -> f -> g) -> Seq k a -> Seq k b -> Seq k c -> Seq k d -> Seq k e -> Seq k f -> Seq k g
izipWith6 f = zipWith6 (uncurry f) . indexed

part :: (a -> b) -> Seq k a -> Seq k b
part select v = view (count v) (\_ -> mapStream select (denseStream v))

unzip :: Seq k (a, b) -> (Seq k a, Seq k b)
unzip v = (part fst v, part snd v)

unzip3 :: Seq k (a, b, c) -> (Seq k a, Seq k b, Seq k c)
unzip3 v = (part (\(a, _, _) -> a) v, part (\(_, b, _) -> b) v, part (\(_, _, c) -> c) v)

unzip4 :: Seq k (a, b, c, d) -> (Seq k a, Seq k b, Seq k c, Seq k d)
unzip4 v = (part (\(a, _, _, _) -> a) v, part (\(_, b, _, _) -> b) v, part (\(_, _, c, _) -> c) v, part (\(_, _, _, d) -> d) v)

unzip5 :: Seq k (a, b, c, d, e) -> (Seq k a, Seq k b, Seq k c, Seq k d, Seq k e)
unzip5 v = (as, bs, cs, ds, part (\(_, _, _, _, e) -> e) v)
  where (as, bs, cs, ds) = unzip4 (part (\(a, b, c, d, _) -> (a, b, c, d)) v)

unzip6 :: Seq k (a, b, c, d, e, f) -> (Seq k a, Seq k b, Seq k c, Seq k d, Seq k e, Seq k f)
unzip6 v = (as, bs, cs, ds, es, part (\(_, _, _, _, _, f) -> f) v)
  where (as, bs, cs, ds, es) = unzip5 (part (\(a, b, c, d, e, _) -> (a, b, c, d, e)) v)

reverse :: Seq k a -> Seq k a
reverse v = view n (\_ -> let at = pull v in Pull n (\i -> at (n - 1 - i))) where n = count v

backpermute :: Seq k a -> Seq k Int -> Seq k a
backpermute v = map (v !)

range :: Int -> Int -> Seq k a -> Seq k a
range start n v = view n $ \_ -> case denseStream v of
  Stored b -> Stored (slice# start n b)
  s -> Pull n (\i -> snd (indexable s) (start + i))

slice :: Int -> Int -> Seq k a -> Seq k a
slice start n v = requireOf isInside "a slice of \2 elements from index \1 is out of bounds" start n (range start n v)
  where isInside = (or# start n >= 0) `and#` (n <= count v - start)

take, drop :: Int -> Seq k a -> Seq k a
take n v
  | isDense v = range 0 (clamped n v) v
  | otherwise = irregular $ case stream v of
      Iterate m f x -> Iterate (max 0 (min n m)) f x
      Stored b -> stream (take n (fromBuffer b :: [a]))
      s -> Stored (collect (\none -> foldUntil ((>= n) . snd) push none s))
drop n v
  | Just (f, x) <- orbit v = iterate f (sequence# n x (const f))
  | otherwise = let m = clamped n v in range m (count v - m) v

clamped :: Int -> Seq k a -> Int
clamped n v = min (max 0 n) (count v)

splitAt :: Int -> Seq k a -> (Seq k a, Seq k a)
splitAt n v = (take n v, drop n v)

tail, init :: Seq k a -> Seq k a
tail v = if isJust (orbit v) then drop 1 v else nonEmpty (count v) (range 1 (count v - 1) v)
init v = nonEmpty (count v) (range 0 (count v - 1) v)

uncons :: Seq k a -> Maybe (a, Seq k a)
uncons v = (head v, tail v) `keptIf` (count v > 0)

unsnoc :: Seq k a -> Maybe (Seq k a, a)
unsnoc v = (init v, last v) `keptIf` (count v > 0)

nonEmpty :: Int -> a -> a
nonEmpty n = require (n > 0) "this needs at least one element, and there is none"

takeWhile, dropWhile :: (a -> Bool) -> Seq k a -> Seq k a
takeWhile keep v = irregular $ case stream v of
  s@(Stored b) -> Stored (slice# 0 (search (not . keep) s) b)
  s -> While keep s
dropWhile keep v
  | Just (f, x) <- orbit v = iterate f (until (not . keep) f x)
  | otherwise = snd (span keep v)

span, break :: (a -> Bool) -> Seq k a -> (Seq k a, Seq k a)
span keep = break (not . keep)
break stop v = splitAt (fromMaybe (count v) (findIndex stop v)) v

scanl :: (r -> a -> r) -> r -> Seq k a -> Seq k r
scanl f z v = fromBuffer (build (min (count v) longest + 1) (\b -> write# b 0 z `seq` sequence# (count v) z (step b) `seq` size# b))
  where
    at = pull v
    step b i r = let next = f r (at i) in write# b (i + 1) next `seq` next

prescanl, postscanl :: (r -> a -> r) -> r -> Seq k a -> Seq k r
prescanl f z = init . scanl f z
postscanl f z = tail . scanl f z

scanl1 :: (a -> a -> a) -> Seq k a -> Seq k a
scanl1 f v = if null v then v else scanl f (head v) (tail v)

scanr :: (a -> r -> r) -> r -> Seq k a -> Seq k r
scanr f z = reverse . scanl (flip f) z . reverse

prescanr, postscanr :: (a -> r -> r) -> r -> Seq k a -> Seq k r
prescanr f z = tail . scanr f z
postscanr f z = init . scanr f z

scanr1 :: (a -> a -> a) -> Seq k a -> Seq k a
scanr1 f = reverse . scanl1 (flip f) . reverse

iscanl :: (Int -> r -> a -> r) -> r -> Seq k a -> Seq k r
iscanl f z = scanl (\r (i, x) -> f i r x) z . indexed

accumulate :: (a -> b -> a) -> Seq k a -> Seq k (Int, b) -> Seq k a
accumulate f v changes = fromBuffer (build (count v) fill)
  where
    fill b = writeFrom b 0 (denseStream v) `seq` foldStream False (change b) () (stream changes) `seq` size# b
    change b _ (i, x) = inBounds i (size# b) (write# b i (f (read# b i) x))

accumulate_ :: (a -> b -> a) -> Seq k a -> Seq k Int -> Seq k b -> Seq k a
accumulate_ f v indices = accumulate f v . zip indices

update_ :: Seq k a -> Seq k Int -> Seq k a -> Seq k a
update_ = accumulate_ (const id)

accum :: (a -> b -> a) -> Seq k a -> [(Int, b)] -> Seq k a
accum f v = accumulate f v . convert

update :: Seq k a -> Seq k (Int, a) -> Seq k a
update = accumulate (const id)

(//) :: Seq k a -> [(Int, a)] -> Seq k a
(//) = accum (const id)
