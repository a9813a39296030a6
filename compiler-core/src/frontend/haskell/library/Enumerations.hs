-- The class Enum, and the sequences that count.

class Enum a where
  succ, pred :: a -> a
  toEnum :: Int -> a
  fromEnum :: a -> Int
  enumFrom :: a -> [a]
  enumFromThen, enumFromTo :: a -> a -> [a]
  enumFromThenTo :: a -> a -> a -> [a]
  succ a = toEnum (fromEnum a + 1)
  pred a = toEnum (fromEnum a - 1)
  enumFrom a = map toEnum [fromEnum a ..]
  enumFromThen a b = map toEnum [fromEnum a, fromEnum b ..]
  enumFromTo a z = map toEnum [fromEnum a .. fromEnum z]
  enumFromThenTo a b z = map toEnum [fromEnum a, fromEnum b .. fromEnum z]

instance Enum Char where
  toEnum n = require (and# (n >= 0) (n <= 0x10ffff)) "there is no character with this code" (convert# n)
  fromEnum = convert#

ord :: Char -> Int
ord = fromEnum

chr :: Int -> Char
chr = toEnum

instance Whole a => Enum a where
  succ a = require (a /= not# lowest) "the greatest number has no successor" (add# a 1)
  pred a = require (a /= lowest) "the least number has no predecessor" (subtract# a 1)
  toEnum n = let a = convert# n in require (and# (convert# a == n) ((a < 0) == (n < 0))) "toEnum is out of range" a
  fromEnum a = let n = convert# a in require ((a < 0) == (n < 0)) "fromEnum is out of range" n
  enumFrom a = [a .. not# lowest]
  enumFromThen a b = [a, b .. select# (b < a) lowest (not# lowest)]
  enumFromTo a z = cheap (select# (z < a) 0 (steps a z 1)) (\i -> add# a (convert# i))
  enumFromThenTo a b z = cheap count (\i -> add# a (multiply# (convert# i) (subtract# b a)))
    where
      count
        | b == a = select# (z < a) 0 endless
        | b > a = select# (z < a) 0 (steps a z (distance a b))
        | otherwise = select# (z > a) 0 (steps z a (distance b a))

-- The length of a list that has no end.
endless :: Int
endless = maxBound

distance :: Whole a => a -> a -> Word64
distance low high = convert# high - convert# low

steps :: Whole a => a -> a -> Word64 -> Int
steps low high step = convert# (min (divide# (distance low high) step) (convert# endless - 1)) + 1

instance Inexact a => Enum a where
  succ a = a + 1
  pred a = a - 1
  toEnum = convert#
  fromEnum = truncate
  enumFrom a = cheap endless (\i -> a + convert# i)
  enumFromThen a b = cheap endless (\i -> a + convert# i * (b - a))
  enumFromTo a z = upTo (<= z + 0.5) (z - a) (\i -> a + convert# i)
  enumFromThenTo a b z = upTo isWithin ((z - a) / step) (\i -> a + convert# i * step)
    where
      step = b - a
      isWithin x = if b >= a then x <= z + step / 2 else x >= z + step / 2

-- The elements before the first that is not within the limit. Rounding may put that a little off the estimate.
upTo :: Inexact a => (a -> Bool) -> a -> (Int -> a) -> [a]
upTo isWithin estimate at = cheap count at
  where
    count
      | not (isWithin (at 0)) = 0
      | not (abs estimate < 4e18) = endless
      | otherwise = until (not . isWithin . at) (+ 1) (until (isWithin . at) (subtract 1) (max 0 (truncate estimate)))

vectorFromTo :: Enum a => a -> a -> Seq k a
vectorFromTo a z = convert [a .. z]

vectorFromThenTo :: Enum a => a -> a -> a -> Seq k a
vectorFromThenTo a b z = convert [a, b .. z]

enumFromN :: Num a => a -> Int -> Seq k a
enumFromN a = enumFromStepN a 1

-- The step is added again and again. A product gives the same where the numbers wrap, or never need rounding.
enumFromStepN :: Num a => a -> a -> Int -> Seq k a
enumFromStepN a step n
  | isExact = cheap n (\i -> a + fromIntegral i * step)
  | otherwise = iterateN n (+ step) a
  where
    isExact = width# a > 0 && (not (ordered# a) || known# neverRounds && neverRounds)
    (first, stride) = (convert# a, convert# step) :: (Double, Double)
    neverRounds = isWhole first `and#` isWhole stride `and#` (abs first + convert# n * abs stride <= limit)
    isWhole x = (truncate# x == x) `and#` not (isNegativeZero x)
    limit = if width# a == 32 then 16777216 else 9007199254740992
