-- Repa's arrays and stencils. Every representation is the same record; the type only says which GHC would accept.

data U; data D; data PC5

class Source r e
instance Unbox e => Source U e; instance Source D e; instance Source PC5 e

class (Source r e, Shape sh) => Load r sh e
instance Shape sh => Load D sh e; instance Load PC5 DIM2 e

class Target r e
instance Unbox e => Target U e

class Structured r mapped
instance Structured U D; instance Structured D D; instance Structured PC5 PC5

data Origin = Manifest | Transposed | Computed deriving Eq

-- A faster way to the elements that lie within margins down and across, as `visit` takes it.
type Interior sh e = ((Int, Int), Bool -> sh -> e)

data Array r sh e = Record
  { bounds :: sh
  , element :: sh -> e -- At an index that lies in the extent.
  , interior :: Maybe (Interior sh e)
  , origin :: Origin
  , flat :: Buffer e -- Stores the elements, the first time that it is evaluated.
  }

packArray :: Shape sh => Array r sh e -> (sh, Buffer e)
packArray a = (bounds a, flat a)

unpackArray :: forall r sh e. Shape sh => (sh, Buffer e) -> Array r sh e
unpackArray (sh, b) = Record sh (read# b . toIndex sh) Nothing Manifest b

delayed :: Shape sh => sh -> Maybe (Interior sh e) -> (sh -> e) -> Array r sh e
delayed sh faster f = a {flat = stored a}
  where
    a = Record sh (noted f) (fmap (\(margin, g) -> (margin, noted . g)) faster) Computed undefined
    noted g ix = fused# (g ix)

stored :: Shape sh => Array r sh e -> Buffer e
stored a = build (storedSize sh) (\b -> fill (\f ix -> write# b (toIndex sh ix) (f ix)) `seq` size# b)
  where
    sh = bounds a
    fill writing = case interior a of
      Just (margin, faster) -> visit sh margin (writing (element a)) (writing . faster)
      _ -> foldShape sh () (\ix _ -> writing (element a) ix)

extent :: Source r e => Array r sh e -> sh
extent = bounds

(!) :: (Shape sh, Source r e) => Array r sh e -> sh -> e
(!) = checked

checked :: Shape sh => Array r sh e -> sh -> e
checked a ix = inExtent (bounds a) ix (element a ix)

linearIndex :: (Shape sh, Source r e) => Array r sh e -> Int -> e
linearIndex a i = inBounds i (max 0 (size sh)) (if origin a == Manifest then read# (flat a) i else element a (fromIndex sh i))
  where sh = bounds a

deepSeqArray :: (Shape sh, Source r e) => Array r sh e -> b -> b
deepSeqArray = seq

fromFunction :: Shape sh => sh -> (sh -> e) -> Array D sh e
fromFunction sh = delayed sh Nothing

toFunction :: (Shape sh, Source r e) => Array r sh e -> (sh, sh -> e)
toFunction a = (bounds a, checked a)

delay :: (Shape sh, Source r e) => Array r sh e -> Array D sh e
delay a = Record (bounds a) (element a) (interior a) (origin a) (flat a)

fromUnboxed :: Shape sh => sh -> UnboxedVector e -> Array U sh e
fromUnboxed sh v = requireOf (count v >= n) "a shape of size \1 cannot be filled from \2 elements" n (count v) a
  where
    n = storedSize sh
    a = unpackArray (sh, buffer v)

fromListUnboxed :: (Shape sh, Unbox e) => sh -> [e] -> Array U sh e
fromListUnboxed = fromList

fromList :: (Shape sh, Target r e) => sh -> [e] -> Array r sh e
fromList sh v = requireOf (count v == n) "a shape of size \1 cannot be filled from \2 elements" n (count v) a
  where (n, a) = (storedSize sh, unpackArray (sh, buffer v))

toUnboxed :: Array U sh e -> UnboxedVector e
toUnboxed = fromBuffer . flat

toList :: (Shape sh, Source r e) => Array r sh e -> [e]
toList = fromBuffer . flat

-- A program transposes a matrix to read its columns along rows. But float sums keep their order, so each lane takes
-- one column, and then it is the matrix as it was whose elements lie side by side.
computeS :: (Load r sh e, Target target e) => Array r sh e -> Array target sh e
computeS a
  | origin a == Transposed && ordered# (element a zeroDim) = Record (bounds a) (element a) Nothing Transposed (stored a)
  | otherwise = let !b = stored a in unpackArray (bounds a, b)

computeUnboxedS :: (Load r sh e, Unbox e) => Array r sh e -> Array U sh e
computeUnboxedS = computeS

copyS :: (Source r e, Shape sh, Target target e) => Array r sh e -> Array target sh e
copyS = computeS . delay

computeP :: (Load r sh e, Target target e, Monad m) => Array r sh e -> m (Array target sh e)
computeP a = return $! computeS a

computeUnboxedP :: (Load r sh e, Monad m, Unbox e) => Array r sh e -> m (Array U sh e)
computeUnboxedP = computeP

copyP :: (Source r e, Shape sh, Target target e, Monad m) => Array r sh e -> m (Array target sh e)
copyP = computeP . delay

now :: (Shape sh, Source r e, Monad m) => Array r sh e -> m (Array r sh e)
now a = return $! a

selectP :: (Unbox a, Monad m) => (Int -> Bool) -> (Int -> a) -> Int -> m (Array U DIM1 a)
selectP wanted f n = let !b = buffer (fmap f (filter wanted [0 .. n - 1])) in return (unpackArray (ix1 (size# b), b))

zip :: (Shape sh, Unbox a, Unbox b) => Array U sh a -> Array U sh b -> Array U sh (a, b)
zip a b = require (bounds a == bounds b) "the arrays to zip have different extents" (zipped (,) a b)

zip3 :: (Shape sh, Unbox a, Unbox b, Unbox c) => Array U sh a -> Array U sh b -> Array U sh c -> Array U sh (a, b, c)
zip3 a b c = column (\((x, y), z) -> (x, y, z)) (zip (zip a b) c)

unzip :: (Shape sh, Unbox a, Unbox b) => Array U sh (a, b) -> (Array U sh a, Array U sh b)
unzip a = (column fst a, column snd a)

unzip3 :: (Shape sh, Unbox a, Unbox b, Unbox c) => Array U sh (a, b, c) -> (Array U sh a, Array U sh b, Array U sh c)
unzip3 a = (column (\(x, _, _) -> x) a, column (\(_, y, _) -> y) a, column (\(_, _, z) -> z) a)

-- The parts of a tuple lie apart already, so taking one out takes no copy.
column :: Shape sh => (a -> b) -> Array U sh a -> Array U sh b
column select a = mapped (const select) (bounds a) a

mapped :: Shape sh => (sh -> a -> b) -> sh -> Array r sh a -> Array other sh b
mapped f sh a = delayed sh (fmap (\(margin, faster) -> (margin, after . faster)) (interior a)) (after (element a))
  where after at ix = f ix (at ix)

map :: (Shape sh, Source r a) => (a -> b) -> Array r sh a -> Array D sh b
map f a = mapped (const f) (bounds a) a

smap :: (Structured r result, Shape sh) => (a -> b) -> Array r sh a -> Array result sh b
smap f a = mapped (const f) (bounds a) a

-- The extent can only shrink, so what is interior to it is interior to both arrays.
zipped :: Shape sh => (a -> b -> c) -> Array r sh a -> Array s sh b -> Array t sh c
zipped f a b = delayed (intersectDim (bounds a) (bounds b)) faster (\ix -> f (element a ix) (element b ix))
  where
    faster = ((max k m, max l n), \isInner ix -> f (left isInner ix) (right isInner ix)) `keptIf` (isJust (interior a) || isJust (interior b))
    ((k, l), left) = fromMaybe ((0, 0), const (element a)) (interior a)
    ((m, n), right) = fromMaybe ((0, 0), const (element b)) (interior b)

zipWith :: (Shape sh, Source r a, Source s b) => (a -> b -> c) -> Array r sh a -> Array s sh b -> Array D sh c
zipWith = zipped

szipWith :: (Structured s t, Shape sh, Source r a) => (a -> b -> c) -> Array r sh a -> Array s sh b -> Array t sh c
szipWith = zipped

(+^), (-^), (*^) :: (Shape sh, Source r e, Source s e, Num e) => Array r sh e -> Array s sh e -> Array D sh e
(+^) = zipped (+)
(-^) = zipped (-)
(*^) = zipped (*)

(/^) :: (Shape sh, Source r e, Source s e, Fractional e) => Array r sh e -> Array s sh e -> Array D sh e
(/^) = zipped (/)

traverse :: (Source r a, Shape sh, Shape new) => Array r sh a -> (sh -> new) -> ((sh -> a) -> new -> b) -> Array D new b
traverse a resize f = fromFunction (resize (bounds a)) (f (checked a))

traverse2 ::
  (Source r a, Source s b, Shape sh, Shape sh2, Shape new) =>
  Array r sh a -> Array s sh2 b -> (sh -> sh2 -> new) -> ((sh -> a) -> (sh2 -> b) -> new -> c) -> Array D new c
traverse2 a b resize f = fromFunction (resize (bounds a) (bounds b)) (f (checked a) (checked b))

traverse3 ::
  (Source r a, Source s b, Source t c, Shape sh, Shape sh2, Shape sh3, Shape new) =>
  Array r sh a -> Array s sh2 b -> Array t sh3 c -> (sh -> sh2 -> sh3 -> new) ->
  ((sh -> a) -> (sh2 -> b) -> (sh3 -> c) -> new -> d) -> Array D new d
traverse3 a b c resize f = fromFunction (resize (bounds a) (bounds b) (bounds c)) (f (checked a) (checked b) (checked c))

traverse4 ::
  (Source r a, Source s b, Source t c, Source u d, Shape sh, Shape sh2, Shape sh3, Shape sh4, Shape new) =>
  Array r sh a -> Array s sh2 b -> Array t sh3 c -> Array u sh4 d -> (sh -> sh2 -> sh3 -> sh4 -> new) ->
  ((sh -> a) -> (sh2 -> b) -> (sh3 -> c) -> (sh4 -> d) -> new -> e) -> Array D new e
traverse4 a b c d resize f = traverse3 b c d (resize (bounds a)) (f (checked a))

interleave2 :: (Shape sh, Source r e, Source s e) => Array r (sh :. Int) e -> Array s (sh :. Int) e -> Array D (sh :. Int) e
interleave2 a b = require (bounds a == bounds b) "the arrays to interleave have different extents" (fromFunction (sh :. 2 * n) at)
  where
    sh :. n = bounds a
    at (row :. i) = let ix = row :. i `div` 2 in if even i then element a ix else element b ix

backpermute :: (Shape sh, Shape new, Source r e) => new -> (new -> sh) -> Array r sh e -> Array D new e
backpermute sh f a = fromFunction sh (checked a . f)

backpermuteDft :: (Shape sh, Shape new, Source r e, Source s e) => Array s new e -> (new -> Maybe sh) -> Array r sh e -> Array D new e
backpermuteDft defaults f a = fromFunction (bounds defaults) (\ix -> maybe (element defaults ix) (checked a) (f ix))

transpose :: (Shape sh, Source r e) => Array r (sh :. Int :. Int) e -> Array D (sh :. Int :. Int) e
transpose a = (fromFunction (turn (bounds a)) (element a . turn)) {origin = if origin a == Manifest then Transposed else Computed}
  where turn (sh :. m :. n) = sh :. n :. m

reshape :: (Shape sh, Shape new, Source r e) => new -> Array r sh e -> Array D new e
reshape sh a = requireOf (m == n) "an array of size \1 cannot take a shape of size \2" m n (fromFunction sh (linearIndex a . toIndex sh))
  where (m, n) = (size (bounds a), size sh)

extract :: (Shape sh, Source r e) => sh -> sh -> Array r sh e -> Array D sh e
extract start sh = backpermute sh (addDim start)

append :: (Shape sh, Source r e, Source s e) => Array r (sh :. Int) e -> Array s (sh :. Int) e -> Array D (sh :. Int) e
append a b = fromFunction (intersectDim rows others :. m + n) at
  where
    (rows :. m, others :. n) = (bounds a, bounds b)
    at (row :. i) = if i < m then checked a (row :. i) else checked b (row :. i - m)

-- The fixed indices are checked once, not for each element.
slice :: (Slice sl full small, Shape full, Shape small, Source r e) => Array r full e -> sl -> Array D small e
slice a sl = check `seq` fromFunction sh (element a . fullOfSlice sl)
  where
    sh = sliceOfFull sl (bounds a)
    check = if inShape sh zeroDim then inExtent (bounds a) (fullOfSlice sl zeroDim) () else ()

extend :: (Slice sl full small, Shape full, Shape small, Source r e) => sl -> Array r small e -> Array D full e
extend sl a = fromFunction (fullOfSlice sl (bounds a)) (element a . sliceOfFull sl)

foldAllS :: (Shape sh, Source r e) => (e -> e -> e) -> e -> Array r sh e -> e
foldAllS f z a
  | origin a == Manifest = loop# (size (bounds a)) z (\i r -> f r (read# (flat a) i))
  | otherwise = foldShape (bounds a) z (\ix r -> f r (element a ix))

foldS :: (Shape sh, Source r e, Unbox e) => (e -> e -> e) -> e -> Array r (sh :. Int) e -> Array U sh e
foldS f z a = computeS (fromFunction sh (\row -> loop# n z (\i r -> f r (element a (row :. i))))) where sh :. n = bounds a

sumAllS :: (Shape sh, Source r e, Num e) => Array r sh e -> e
sumAllS = foldAllS (+) 0

sumS :: (Shape sh, Source r e, Num e, Unbox e) => Array r (sh :. Int) e -> Array U sh e
sumS = foldS (+) 0

foldAllP :: (Shape sh, Source r e, Unbox e, Monad m) => (e -> e -> e) -> e -> Array r sh e -> m e
foldAllP f z a = return $! foldAllS f z a

foldP :: (Shape sh, Source r e, Unbox e, Monad m) => (e -> e -> e) -> e -> Array r (sh :. Int) e -> m (Array U sh e)
foldP f z a = return $! foldS f z a

sumAllP :: (Shape sh, Source r e, Unbox e, Num e, Monad m) => Array r sh e -> m e
sumAllP = foldAllP (+) 0

sumP :: (Shape sh, Source r e, Num e, Unbox e, Monad m) => Array r (sh :. Int) e -> m (Array U sh e)
sumP = foldP (+) 0

equalsP :: (Shape sh, Source r e, Source s e, Eq e, Monad m) => Array r sh e -> Array s sh e -> m Bool
equalsP a b = return $! equalsS a b

equalsS :: (Shape sh, Source r e, Source s e, Eq e) => Array r sh e -> Array s sh e -> Bool
equalsS a b = bounds a == bounds b && foldAllS (&&) True (zipWith (==) a b)

instance (Shape sh, Source r e, Eq e) => Eq (Array r sh e) where (==) = equalsS

instance (Show sh, Show e) => Show (Array U sh e) where
  showAt d a = parenthesized (d > 10) ("AUnboxed " ++ showAt 11 (bounds a) ++ " " ++ show (toUnboxed a))

data Boundary a = BoundFixed a | BoundConst a | BoundClamp

-- Its extent, and its result, given the element at each offset down and across.
data Stencil sh a = Weights sh ((Int -> Int -> a) -> a)

-- The parser turns [stencil2| … |] into a call of this.
stencil2 :: Int -> Int -> ((Int -> Int -> a) -> a) -> Stencil DIM2 a
stencil2 height width = Weights (ix2 height width)

makeStencil2 :: Num a => Int -> Int -> (DIM2 -> Maybe a) -> Stencil DIM2 a
makeStencil2 height width weight = stencil2 height width (weighted weight 0)

-- Repa adds over a tile of seven by seven, from its last place to its first.
weighted :: Num a => (DIM2 -> Maybe a) -> Int -> (Int -> Int -> a) -> a
weighted weight place at
  | place == 49 = 0
  | otherwise = let !rest = weighted weight (place + 1) at in maybe rest (\w -> rest + at y x * w) (weight (ix2 y x))
  where (y, x) = (place `div` 7 - 3, place `mod` 7 - 3)

mapStencil2 :: Source r a => Boundary a -> Stencil DIM2 a -> Array r DIM2 a -> Array PC5 DIM2 a
mapStencil2 boundary (Weights (Z :. rows :. columns) total) a = delayed (bounds a) (Just ((down, across), at True)) (at False False)
  where
    Z :. height :. width = bounds a
    (down, across) = (max 0 (rows `div` 2), max 0 (columns `div` 2))
    at isInterior isInnerRow (Z :. y :. x) = case boundary of
      BoundClamp -> total nearest
      BoundConst c -> total (\dy dx -> let !v = nearest dy dx in if isInside dy dx then v else c)
      BoundFixed c -> if isInside down across `and#` isInside (-down) (-across) then total nearest else c
      where
        staysInRow dx = isInterior && abs dx <= across
        staysInColumn dy = dy == 0 || isInnerRow && abs dy <= down
        isInside dy dx = (staysInColumn dy || isBelow (y + dy) height) `and#` (staysInRow dx || isBelow (x + dx) width)
        nearest dy dx = element a (ix2 (moved (staysInColumn dy) y dy height) (moved (staysInRow dx) x dx width))
    moved staysInside i by n
      | staysInside = i + by
      | by < 0 = max 0 (i + by)
      | by > 0 = min (n - 1) (i + by)
      | otherwise = i

forStencil2 :: Source r a => Boundary a -> Array r DIM2 a -> Stencil DIM2 a -> Array PC5 DIM2 a
forStencil2 boundary = flip (mapStencil2 boundary)
