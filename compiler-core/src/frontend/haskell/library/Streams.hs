-- How the elements of a sequence come about, and the loops that run through them.
--
-- A stream exists only at compile time, so the recursion over its structure here leaves nothing behind but loops.

data Stream a
  = Stored (Buffer a)
  | Pull Int (Int -> a)
  | Skip Int (Int -> Maybe a)
  | Iterate Int (a -> a) a
  | Nest Int (Int -> Stream a)
  | Serial Int (() -> Int -> Stream a) -- A nest whose parts must be asked for in order, once it has been started.
  | While (a -> Bool) (Stream a)
  | One a
  | When Bool (Stream a)
  | Both (Stream a) (Stream a)

-- The length, and the element at an index.
indexable :: Stream a -> (Int, Int -> a)
indexable (Pull n f) = (n, f)
indexable s = let b = store s in (size# b, read# b)

-- Puts a stream in the place of each element.
bindStream :: (a -> Stream b) -> Stream a -> Stream b
bindStream g s = case s of
  Skip n f -> Nest n (\i -> let m = f i in When (isJust m) (g (fromJust m)))
  Nest n f -> Nest n (bindStream g . f)
  Serial n start -> Serial n (\_ -> let !f = start () in bindStream g . f)
  Iterate n f x | isEndless n -> Serial n $ \_ ->
    let !latest = new# 1 in \i -> let !y = if i == 0 then x else f (read# latest 0) in write# latest 0 y `seq` g (read# latest 0)
  One x -> g x
  When holds inner -> When holds (bindStream g inner)
  Both front back -> Both (bindStream g front) (bindStream g back)
  _ -> let (n, f) = indexable s in Nest n (g . f)

mapStream :: (a -> b) -> Stream a -> Stream b
mapStream g s = case s of
  Skip n f -> Skip n (fmap g . f)
  _ | isFlat s -> let (n, f) = indexable s in Pull n (g . f)
  _ -> bindStream (One . g) s

mapMaybeStream :: (a -> Maybe b) -> Stream a -> Stream b
mapMaybeStream g s = case s of
  Skip n f -> Skip n (f >=> g)
  _ | isFlat s -> let (n, f) = indexable s in Skip n (g . f)
  _ -> bindStream (\x -> let m = g x in When (isJust m) (One (fromJust m))) s

isIndexed, isFlat :: Stream a -> Bool
isIndexed s = case s of { Stored _ -> True; Pull _ _ -> True; _ -> False }
isFlat s = case s of { Iterate n _ _ -> not (isEndless n); _ -> isIndexed s }

isEndless :: Int -> Bool
isEndless n = known# n && n == endless

-- Lists the combinator at hand among those of the loop that the stream ends up in.
noteFusion :: Stream a -> Stream a
noteFusion (Pull n f) = Pull n (\i -> fused# (f i))
noteFusion (Skip n f) = Skip n (\i -> fused# (f i))
noteFusion (Nest n f) = Nest n (\i -> fused# (f i))
noteFusion s = s

-- With the flag, the steps must share nothing but their state.
foldStream :: Bool -> (r -> a -> r) -> r -> Stream a -> r
foldStream isPure step z s = case s of
  Stored b -> times (size# b) z (\i r -> step r (read# b i))
  Pull n f -> times n z (\i r -> step r (f i))
  Skip n f -> times n z (\i r -> maybe r (step r) (f i))
  Iterate n f x -> fst (sequence# n (z, x) (\i (r, y) -> let !next = if i == 0 then y else f y in (step r next, next)))
  Nest n f -> times n z (\i r -> foldStream isPure step r (f i))
  Serial n start -> let !f = start () in sequence# n z (\i r -> foldStream False step r (f i))
  While _ _ -> foldUntil (const False) step z s
  One x -> step z x
  When holds inner -> if holds then foldStream isPure step z inner else z
  Both front back -> let !r = foldStream isPure step z front in foldStream isPure step r back
  where times = if isPure then loop# else sequence#

-- Stops as soon as the state is done.
foldUntil :: (r -> Bool) -> (r -> a -> r) -> r -> Stream a -> r
foldUntil isDone step z s = case s of
  Skip n f -> while n (\i r -> maybe r (step r) (f i))
  Iterate n f x ->
    let go i r y
          | i >= n || isDone r = r
          | otherwise = let !next = if i == 0 then y else f y in go (i + 1) (step r next) next
     in go 0 z x
  Nest n f -> while n (\i r -> foldUntil isDone step r (f i))
  Serial n start -> let !f = start () in while n (\i r -> foldUntil isDone step r (f i))
  While keep inner ->
    snd (foldUntil (\(ended, r) -> ended || isDone r) (\(_, r) x -> if keep x then (False, step r x) else (True, r)) (False, z) inner)
  One x -> if isDone z then z else step z x
  When holds inner -> if not (isDone z) && holds then foldUntil isDone step z inner else z
  Both front back -> let !r = foldUntil isDone step z front in foldUntil isDone step r back
  _ -> let (n, f) = indexable s in while n (\i r -> step r (f i))
  where while n body = let go i r = if i >= n || isDone r then r else go (i + 1) (body i r) in go 0 z

-- At most how many elements there are, if that takes no loop to tell.
bound :: Stream a -> Maybe Int
bound s = case s of
  Stored b -> Just (size# b)
  Pull n _ -> Just n
  Skip n _ -> Just n
  Iterate n _ _ -> Just n
  One _ -> Just 1
  Both front back -> bound front >>= \m -> fmap (\n -> min m longest + min n longest) (bound back)
  _ -> Nothing

-- One more than the longest array that can be stored.
longest :: Int
longest = 2147483648

allocate :: Int -> Buffer a
allocate n = requireOf (n < longest) "an array of \1 elements is too long to store" n 0 (new# n)

-- Allocates an array and fills it. The function says how many of the elements it has written.
build :: Int -> (Buffer a -> Int) -> Buffer a
build n fill = let !b = allocate n in let !count = filling# (\_ -> fill b) in slice# 0 count b

store :: Stream a -> Buffer a
store (Stored b) = b
store (Serial n _) = allocate n
store s = case bound s of
  Just n -> build n (\b -> writeFrom b 0 s)
  _ -> collect (\empty -> foldStream False push empty s)

-- Gives the position after the last element.
writeFrom :: Buffer a -> Int -> Stream a -> Int
writeFrom b start s = case s of
  Stored from -> writeFrom b start (Pull (size# from) (read# from))
  Pull n f -> loop# n () (\i _ -> write# b (start + i) (f i)) `seq` start + n
  Both front back -> let !middle = writeFrom b start front in writeFrom b middle back
  _ -> foldStream True (\at x -> write# b at x `seq` at + 1) start s

-- An array with room to spare, and how much of it is taken.
type Growing a = (Buffer a, Int)

collect :: (Growing a -> Growing a) -> Buffer a
collect fill = let !first = new# 16 in case filling# (\_ -> fill (first, 0)) of (b, count) -> slice# 0 count b

push :: Growing a -> a -> Growing a
push (b, count) x = write# roomy count x `seq` (roomy, count + 1)
  where
    !roomy = if count < size# b then b else larger
    larger = let !new = allocate (2 * count) in sequence# count () (\i _ -> write# new i (read# b i)) `seq` new
