-- The numeric classes. An instance for `Whole a => C a` stands for one instance for each type of the family Whole.

class (Ord a, Show a) => Plain a
class (Plain a, Integral a, Bits a) => Whole a
class (Whole a, Bounded a) => Sized a
class (Plain a, RealFloat a, Enum a) => Inexact a

instance Sized Int; instance Sized Int8; instance Sized Int16; instance Sized Int32; instance Sized Int64
instance Sized Word; instance Sized Word8; instance Sized Word16; instance Sized Word32; instance Sized Word64
instance Whole Integer; instance Sized a => Whole a
instance Inexact Double; instance Inexact Float
instance Plain Char; instance Whole a => Plain a; instance Inexact a => Plain a

class Unbox a
instance Sized a => Unbox a; instance Inexact a => Unbox a; instance Unbox Bool; instance Unbox Char; instance Unbox ()
instance (Unbox a, Unbox b) => Unbox (a, b)
instance (Unbox a, Unbox b, Unbox c) => Unbox (a, b, c)
instance (Unbox a, Unbox b, Unbox c, Unbox d) => Unbox (a, b, c, d)
instance (Unbox a, Unbox b, Unbox c, Unbox d, Unbox e) => Unbox (a, b, c, d, e)
instance (Unbox a, Unbox b, Unbox c, Unbox d, Unbox e, Unbox f) => Unbox (a, b, c, d, e, f)

instance Plain a => Eq a where
  (==) = equal#
  (/=) = notEqual#

instance Plain a => Ord a where
  compare a b = if a < b then LT else if a == b then EQ else GT
  (<) = less#
  (<=) = lessEqual#
  a > b = less# b a
  a >= b = lessEqual# b a
  -- In a fold, the vectorizer knows this branch as a running maximum.
  max a b = if ordered# a then (if a <= b then b else a) else max# a b
  min a b = if ordered# a then select# (a <= b) a b else min# a b

class Bounded a where
  minBound, maxBound :: a

instance Sized a => Bounded a where
  minBound = lowest
  maxBound = not# lowest

lowest :: Whole a => a
lowest = let zero = 0 :: a in if signed# zero then shiftLeft# 1 (convert# (width# zero - 1)) else zero

class Num a where
  (+), (-), (*) :: a -> a -> a
  negate, abs, signum :: a -> a
  fromInteger :: Integer -> a
  -- For the numbers that do not fit in an Integer of 64 bits.
  fromWord :: Word64 -> a
  a - b = a + negate b
  negate a = fromInteger 0 - a
  fromWord w = fits (w <= 9223372036854775807) (fromInteger (convert# w))

instance Sized a => Num a where
  (+) = add#
  (-) = subtract#
  (*) = multiply#
  negate = subtract# 0
  abs a = if signed# a then max# a (negate a) else a
  signum a = select# (a < 0) (-1) (select# (a == 0) 0 1)
  fromInteger = convert#
  fromWord = convert#

fits :: Bool -> a -> a
fits holds = require holds "an Integer has grown beyond 64 bits, which is all that it has here"

instance Num Integer where
  a + b = let r = add# a b in fits (and# (xor# a r) (xor# b r) >= 0) r
  a - b = let r = subtract# a b in fits (and# (xor# a b) (xor# a r) >= 0) r
  a * b
    | abs (convert# a * convert# b) < (9e18 :: Double) = r
    | otherwise = fits (r `quot` b == a) r
    where !r = multiply# a b
  abs a = max# a (negate a)
  signum a = select# (a < 0) (-1) (select# (a == 0) 0 1)
  fromInteger = id

instance Inexact a => Num a where
  (+) = add#
  (-) = subtract#
  (*) = multiply#
  negate = negate#
  abs = abs#
  signum a = select# (a > 0) 1 (select# (a < 0) (-1) a)
  fromInteger = convert#
  fromWord = convert#

class (Num a, Ord a) => Real a
instance Whole a => Real a; instance Inexact a => Real a

class (Real a, Enum a) => Integral a where
  quot, rem, div, mod :: a -> a -> a
  quotRem, divMod :: a -> a -> (a, a)
  toInteger :: a -> Integer

instance Whole a => Integral a where
  quot a b = nonZero b (require (not (and# (isMinusOne b) (a == lowest))) "arithmetic overflow" (divide# a b))
  rem a b = nonZero b (remainder# a (select# (isMinusOne b) 1 b))
  div a b
    | isPowerOfTwo b = shiftRight# a (trailingZeros# b)
    | otherwise = let q = quot a b in select# (roundsUp a b (subtract# a (multiply# q b))) (subtract# q 1) q
  mod a b
    | isPowerOfTwo b = and# a (subtract# b 1)
    | otherwise = let r = rem a b in select# (roundsUp a b r) (add# r b) r
  quotRem a b = let q = quot a b in (q, if a `isNatural` b then rem a b else subtract# a (multiply# q b))
  divMod a b = (div a b, mod a b)
  toInteger a = if isWide a then fromWord (convert# a) else convert# a

nonZero :: Whole a => a -> b -> b
nonZero divisor = require (divisor /= 0) "divide by zero"

isMinusOne, isPowerOfTwo :: Whole a => a -> Bool
isMinusOne a = signed# a && a == not# 0
isPowerOfTwo a = known# a && a > 0 && popCount# a == 1

-- Whether both are known not to be negative, so that the range of a remainder is known too.
isNatural :: Whole a => a -> a -> Bool
isNatural a b = let holds = or# a b >= 0 in known# holds && holds

-- Whether the quotient that leaves this remainder lies above the exact one.
roundsUp :: Whole a => a -> a -> a -> Bool
roundsUp a b remainder = and# (xor# a b < 0) (remainder /= 0)

isWide :: a -> Bool
isWide a = not (signed# a) && width# a == 64

fromIntegral :: (Integral a, Num b) => a -> b
fromIntegral a = if isWide a then fromWord (convert# a) else fromInteger (toInteger a)

realToFrac :: (Real a, Fractional b) => a -> b
realToFrac a = fraction (convert# a) (convert# a)

subtract :: Num a => a -> a -> a
subtract a b = b - a

even, odd :: Integral a => a -> Bool
even a = a `mod` 2 == 0
odd a = a `mod` 2 /= 0

gcd, lcm :: Integral a => a -> a -> a
gcd a b = go (abs a) (abs b) where go x y = if y == 0 then x else go y (x `rem` y)
lcm a b = if a == 0 || b == 0 then 0 else abs (a `quot` gcd a b * b)

-- The products are grouped as optimized GHC code groups them.
(^) :: (Num a, Integral b) => a -> b -> a
x ^ power
  | known# n && n >= 2 && n <= 5 = x ^ (n - 1) * x
  | known# n && n >= 0 = if n == 0 then 1 else squaring x n Nothing
  | otherwise = require (n >= 0) "negative exponent" (if n == 0 then 1 else go x n False x)
  where
    n = fromIntegral power :: Int
    go y m hasRest rest
      | even m = go (y * y) (m `div` 2) hasRest rest
      | m == 1 = withRest
      | otherwise = go (y * y) (m `div` 2) True withRest
      where withRest = if hasRest then y * rest else y

squaring :: Num a => a -> Int -> Maybe a -> a
squaring x n rest
  | even n = squaring (x * x) (n `div` 2) rest
  | n == 1 = withRest
  | otherwise = squaring (x * x) (n `div` 2) (Just withRest)
  where withRest = maybe x (x *) rest

(^^) :: (Fractional a, Integral b) => a -> b -> a
x ^^ n = if n >= 0 then x ^ n else recip (x ^ negate n)

-- A fraction exists only to be converted, so it is held as what each type of float would round it to.
data Rational = Rounded Double Float

fraction :: Fractional a => Double -> Float -> a
fraction double float = fromRational (Rounded double float)

class Num a => Fractional a where
  fromRational :: Rational -> a
  (/) :: a -> a -> a
  recip :: a -> a
  a / b = a * recip b
  recip a = 1 / a

instance Inexact a => Fractional a where
  (/) = divide#
  fromRational (Rounded double float) = x where x = if width# x == 32 then convert# float else convert# double

class Fractional a => Floating a where
  pi :: a
  exp, log, sqrt, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, asinh, acosh, atanh :: a -> a
  (**), logBase :: a -> a -> a

instance Inexact a => Floating a where
  pi = 3.141592653589793238
  exp = exp#; log = log#; sqrt = sqrt#; (**) = pow#
  sin = sin#; cos = cos#; tan = tan#; asin = asin#; acos = acos#; atan = atan#
  sinh = sinh#; cosh = cosh#; tanh = tanh#; asinh = asinh#; acosh = acosh#; atanh = atanh#
  logBase base x = log x / log base

class (Real a, Fractional a) => RealFrac a where
  truncate, round, ceiling, floor :: Integral b => a -> b
  properFraction :: Integral b => a -> (b, a)

instance Inexact a => RealFrac a where
  truncate x = whole where whole = if unbounded# whole then fits (abs x < 9.2233720368547758e18) (convert# x) else convert# x
  round = truncate . round#
  ceiling = truncate . ceiling#
  floor = truncate . floor#
  properFraction x = (truncate x, x - (truncate# x + 0))

class (RealFrac a, Floating a) => RealFloat a where
  isNaN, isInfinite, isNegativeZero :: a -> Bool
  atan2 :: a -> a -> a
  exponent :: a -> Int
  significand :: a -> a
  scaleFloat :: Int -> a -> a

instance Inexact a => RealFloat a where
  isNaN x = x /= x
  isInfinite x = abs x == 1 / 0
  isNegativeZero x = and# (x == 0) (1 / x < 0)
  atan2 y x
    | x > 0 = slope
    | isNaN x || isNaN y = x + y
    | y == 0 && x == 0 && not (isNegativeZero x) = y
    | otherwise = if y < 0 || isNegativeZero y then negate above else above
    where
      slope = atan (select# (x > 0) y (abs y) / x)
      above = if y == 0 then pi else if x == 0 then pi / 2 else pi + slope
  exponent x = select# (x == 0) 0 (select# (field x == 0) (field (x * twoTo 64) - 64) (field x) - bias x + 1)
    where
      field y | width# y == 32 = convert# (shiftRight# (reinterpret# y :: Word32) 23 .&. 255)
              | otherwise = shiftRight# (reinterpret# y :: Int) 52 .&. 2047
  significand x = select# (isInfinite x) (signum x / 2) (scaleFloat (negate (exponent x)) x)
  -- The largest step comes last, so that only it can round.
  scaleFloat n x = x * twoTo (step (rest - step rest)) * twoTo (step rest) * twoTo (step m)
    where
      m = max (-4096) (min 4096 n)
      rest = m - step m
      step = max (1 - bias x) . min (bias x)

bias :: a -> Int
bias x = if width# x == 32 then 127 else 1023

-- For the powers that are normal numbers.
twoTo :: Inexact a => Int -> a
twoTo n = x
  where
    x | width# x == 32 = reinterpret# (shiftLeft# (convert# n + 127) 23 :: Int32)
      | otherwise = reinterpret# (shiftLeft# (n + 1023) 52)

int2Float :: Int -> Float
int2Float = convert#

int2Double :: Int -> Double
int2Double = convert#

float2Int :: Float -> Int
float2Int = convert#

double2Int :: Double -> Int
double2Int = convert#

float2Double :: Float -> Double
float2Double = convert#

double2Float :: Double -> Float
double2Float = convert#

class Eq a => Bits a where
  (.&.), (.|.), xor :: a -> a -> a
  complement :: a -> a
  shiftL, shiftR, unsafeShiftL, unsafeShiftR, rotate :: a -> Int -> a
  zeroBits :: a
  bit :: Int -> a
  testBit :: a -> Int -> Bool
  popCount :: a -> Int

instance Whole a => Bits a where
  (.&.) = and#
  (.|.) = or#
  xor = xor#
  complement = not#
  shiftL a n = shiftCount n (if unbounded# a then fits (shiftR r n == a) r else r)
    where r = select# (n < width# a) (shiftLeft# a (convert# n)) 0
  shiftR a n
    | signed# a = shiftCount n (shiftRight# a (convert# (min n (width# a - 1))))
    | otherwise = shiftCount n (select# (n < width# a) (shiftRight# a (convert# n)) 0)
  unsafeShiftL a n = if unbounded# a then shiftL a n else shiftLeft# a (convert# n)
  unsafeShiftR a n = if unbounded# a then shiftR a n else shiftRight# a (convert# n)
  rotate a n
    | unbounded# a = shift a n
    | otherwise = or# (shiftLeft# a (convert# (n .&. mask))) (shiftRightLogical# a (convert# (negate n .&. mask)))
    where mask = width# a - 1
  zeroBits = 0
  bit = shiftL 1
  testBit a n = shiftR a n .&. 1 /= 0
  popCount a = if unbounded# a && a < 0 then negate (convert# (popCount# (negate a))) else convert# (popCount# a)

shiftCount :: Int -> a -> a
shiftCount n = require (n >= 0) "arithmetic overflow"

shift, rotateL, rotateR, setBit, clearBit, complementBit :: Bits a => a -> Int -> a
shift a n = if n >= 0 then shiftL a n else shiftR a (negate n)
rotateL = rotate
rotateR a n = rotate a (negate n)
setBit a n = a .|. bit n
clearBit a n = a .&. complement (bit n)
complementBit a n = a `xor` bit n

class Bits a => FiniteBits a where
  finiteBitSize, countLeadingZeros, countTrailingZeros :: a -> Int

instance Sized a => FiniteBits a where
  finiteBitSize = width#
  countLeadingZeros a = convert# (leadingZeros# a)
  countTrailingZeros a = convert# (trailingZeros# a)
