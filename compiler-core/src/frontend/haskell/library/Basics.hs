-- Truth values, functions, tuples, Maybe, comparison, errors and monads.

data Bool = False | True deriving (Eq, Ord, Show, Enum, Bounded)
data Ordering = LT | EQ | GT deriving (Eq, Ord, Show, Enum, Bounded)
data Maybe a = Nothing | Just a deriving (Eq, Ord, Show)
data Either a b = Left a | Right b deriving (Eq, Ord, Show)

otherwise :: Bool
otherwise = True

(&&), (||) :: Bool -> Bool -> Bool
a && b = if a then b else False
a || b = if a then True else b

not :: Bool -> Bool
not = not#

id :: a -> a
id x = x

const :: a -> b -> a
const x _ = x

(.) :: (b -> c) -> (a -> b) -> a -> c
f . g = \x -> f (g x)

flip :: (a -> b -> c) -> b -> a -> c
flip f x y = f y x

($), ($!) :: (a -> b) -> a -> b
f $ x = f x
f $! x = x `seq` f x

(&) :: a -> (a -> b) -> b
x & f = f x

on :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on g f x y = g (f x) (f y)

seq :: a -> b -> b
seq !_ y = y

until :: (a -> Bool) -> (a -> a) -> a -> a
until done f = go where go x = if done x then x else go (f x)

fst :: (a, b) -> a
fst (x, _) = x

snd :: (a, b) -> b
snd (_, y) = y

swap :: (a, b) -> (b, a)
swap (x, y) = (y, x)

curry :: ((a, b) -> c) -> a -> b -> c
curry f x y = f (x, y)

uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f ~(x, y) = f x y

maybe :: b -> (a -> b) -> Maybe a -> b
maybe _ f (Just x) = f x
maybe z _ _ = z

either :: (a -> c) -> (b -> c) -> Either a b -> c
either f _ (Left x) = f x
either _ g (Right y) = g y

isJust, isNothing :: Maybe a -> Bool
isJust = maybe False (const True)
isNothing = not . isJust

fromMaybe :: a -> Maybe a -> a
fromMaybe z = maybe z id

fromJust :: Maybe a -> a
fromJust m = require (isJust m) "fromJust of Nothing" (let Just x = m in x)

error :: String -> a
error message = error# (\_ -> buffer message)

undefined :: a
undefined = error "undefined"

require :: Bool -> String -> a -> a
require holds message = requireOf holds message 0 0

requireOf :: Bool -> String -> Int -> Int -> a -> a
requireOf holds message a b x
  | known# holds && holds = x
  | otherwise = require# holds (buffer message) a b `seq` x

class Eq a where
  (==), (/=) :: a -> a -> Bool
  a == b = not (a /= b)
  a /= b = not (a == b)

class Eq a => Ord a where
  compare :: a -> a -> Ordering
  (<), (<=), (>), (>=) :: a -> a -> Bool
  max, min :: a -> a -> a
  compare a b = if a == b then EQ else if a <= b then LT else GT
  a < b = compare a b == LT
  a <= b = compare a b /= GT
  a > b = compare a b == GT
  a >= b = compare a b /= LT
  max a b = if a <= b then b else a
  min a b = if a <= b then a else b

comparing :: Ord b => (a -> b) -> a -> a -> Ordering
comparing = on compare

thenCompare :: Ordering -> Ordering -> Ordering
thenCompare EQ next = next
thenCompare decided _ = decided

class Functor f where
  fmap :: (a -> b) -> f a -> f b

class Functor f => Applicative f where
  pure :: a -> f a
  (<*>) :: f (a -> b) -> f a -> f b

class Applicative m => Monad m where
  (>>=) :: m a -> (a -> m b) -> m b
  (>>) :: m a -> m b -> m b
  return :: a -> m a
  m >> next = m >>= \_ -> next
  return = pure

(<$>) :: Functor f => (a -> b) -> f a -> f b
(<$>) = fmap

(=<<) :: Monad m => (a -> m b) -> m a -> m b
f =<< m = m >>= f

(>=>) :: Monad m => (a -> m b) -> (b -> m c) -> a -> m c
f >=> g = \x -> f x >>= g

void :: Functor f => f a -> f ()
void = fmap (const ())

when, unless :: Applicative f => Bool -> f () -> f ()
when holds action = if holds then action else pure ()
unless holds = when (not holds)

instance Functor Maybe where fmap f = maybe Nothing (Just . f)
instance Applicative Maybe where { pure = Just; f <*> m = f >>= \g -> fmap g m }
instance Monad Maybe where m >>= f = maybe Nothing f m

data Identity a = Identity {runIdentity :: a}
instance Functor Identity where fmap f = Identity . f . runIdentity
instance Applicative Identity where { pure = Identity; f <*> m = fmap (runIdentity f) m }
instance Monad Identity where m >>= f = f (runIdentity m)
