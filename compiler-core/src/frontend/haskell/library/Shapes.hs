-- Repa's shapes and slices. In a class with several parameters, the first decides the others.

data Z = Z deriving (Eq, Ord, Show)
data tail :. head = tail :. head deriving (Eq, Ord, Show)

type DIM0 = Z
type DIM1 = DIM0 :. Int
type DIM2 = DIM1 :. Int
type DIM3 = DIM2 :. Int
type DIM4 = DIM3 :. Int
type DIM5 = DIM4 :. Int

ix1 :: Int -> DIM1
ix1 x = Z :. x

ix2 :: Int -> Int -> DIM2
ix2 y x = Z :. y :. x

ix3 :: Int -> Int -> Int -> DIM3
ix3 z y x = Z :. z :. y :. x

ix4 :: Int -> Int -> Int -> Int -> DIM4
ix4 a z y x = Z :. a :. z :. y :. x

class Eq sh => Shape sh where
  rank, size :: sh -> Int
  zeroDim, unitDim :: sh
  intersectDim, addDim :: sh -> sh -> sh
  toIndex :: sh -> sh -> Int
  fromIndex :: sh -> Int -> sh
  inShapeRange :: sh -> sh -> sh -> Bool
  listOfShape :: sh -> [Int]
  shapeOfList :: [Int] -> sh
  -- The size, which fails where it cannot be stored.
  storedSize :: sh -> Int
  -- Fails unless the index lies in the extent.
  inExtent :: sh -> sh -> a -> a
  -- One loop for each dimension.
  foldShape :: sh -> r -> (sh -> r -> r) -> r
  -- Visits each index: with the second function those that are this far from both ends of their row.
  apart :: sh -> Int -> (sh -> ()) -> (sh -> ()) -> ()
  -- Likewise, given margins down and across. The flag tells whether the row is that far from the top and the bottom.
  visit :: sh -> (Int, Int) -> (sh -> ()) -> (Bool -> sh -> ()) -> ()

instance Shape Z where
  rank _ = 0
  size _ = 1
  zeroDim = Z
  unitDim = Z
  intersectDim _ _ = Z
  addDim _ _ = Z
  toIndex _ _ = 0
  fromIndex _ _ = Z
  inShapeRange _ _ _ = True
  listOfShape _ = []
  shapeOfList v = require (null v) "the list is longer than the rank of the shape" Z
  storedSize _ = 1
  inExtent _ _ x = x
  foldShape _ z f = f Z z
  apart _ _ border _ = border Z
  visit _ _ border _ = border Z

instance Shape sh => Shape (sh :. Int) where
  rank (sh :. _) = rank sh + 1
  size (sh :. n) = size sh * n
  zeroDim = zeroDim :. 0
  unitDim = unitDim :. 1
  intersectDim (a :. m) (b :. n) = intersectDim a b :. min m n
  addDim (a :. m) (b :. n) = addDim a b :. m + n
  toIndex (sh :. n) (ix :. i) = toIndex sh ix * n + i
  fromIndex (sh :. n) i = if rank sh == 0 then zeroDim :. i else fromIndex sh (i `quot` n) :. i `rem` n
  inShapeRange (low :. l) (high :. h) (ix :. i) = (i >= l) `and#` (i < h) `and#` inShapeRange low high ix
  listOfShape (sh :. n) = n : listOfShape sh
  shapeOfList v = shapeOfList (tail v) :. head v
  storedSize (sh :. n) =
    requireOf (isBelow n longest) "an array with an extent of \1 cannot be stored" n 0 (min (storedSize sh) longest * n)
  inExtent (sh :. n) (ix :. i) = inExtent sh ix . inBounds i (max 0 n)
  foldShape (sh :. n) z f = foldShape sh z (\row r -> loop# n r (\i -> f (row :. i)))
  apart (sh :. n) margin border interior = foldShape sh () $ \row _ ->
    middleOf n margin (interior . (row :.)) `seq` endsOf n margin (border . (row :.))
  -- The middles of the inner rows are a nest of their own, which can be tensorized.
  visit (sh :. n) (down, across) border interior =
    apart sh down (middle False) (middle True) `seq` sequence# (size sh) () (\r _ -> endsOf n across (border . (fromIndex sh r :.)))
    where middle isInner row = middleOf n across (interior isInner . (row :.))

-- Of the indices below a count, those that are a margin away from both ends, and the others.
middleOf, endsOf :: Int -> Int -> (Int -> ()) -> ()
middleOf n margin f = loop# (n - 2 * margin) () (\i _ -> f (i + margin))
endsOf n margin f = let inner = max 0 (n - 2 * margin) in sequence# (n - inner) () (\i _ -> f (select# (i < margin) i (i + inner)))

inShape :: Shape sh => sh -> sh -> Bool
inShape = inShapeRange zeroDim

showShape :: Shape sh => sh -> String
showShape = ('Z' :) . concatMap (\n -> " :. " ++ show n) . reverse . listOfShape

data All = All
data Any sh = Any

class Slice sl full small where
  sliceOfFull :: sl -> full -> small
  fullOfSlice :: sl -> small -> full

instance Slice Z Z Z where
  sliceOfFull _ _ = Z
  fullOfSlice _ _ = Z

instance Slice (Any sh) sh sh where
  sliceOfFull _ sh = sh
  fullOfSlice _ sh = sh

instance Slice sl full small => Slice (sl :. Int) (full :. Int) small where
  sliceOfFull (sl :. _) (full :. _) = sliceOfFull sl full
  fullOfSlice (sl :. n) small = fullOfSlice sl small :. n

instance Slice sl full small => Slice (sl :. All) (full :. Int) (small :. Int) where
  sliceOfFull (sl :. _) (full :. n) = sliceOfFull sl full :. n
  fullOfSlice (sl :. _) (small :. n) = fullOfSlice sl small :. n
