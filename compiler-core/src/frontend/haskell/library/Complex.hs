-- Complex numbers. Division and `magnitude` scale their operands as GHC does, so they round alike and do not overflow.

data Complex a = a :+ a deriving (Eq, Show)

instance Unbox a => Unbox (Complex a)

realPart, imagPart :: Complex a -> a
realPart (re :+ _) = re
imagPart (_ :+ im) = im

conjugate :: Num a => Complex a -> Complex a
conjugate (re :+ im) = re :+ negate im

mkPolar :: Floating a => a -> a -> Complex a
mkPolar radius angle = radius * cos angle :+ radius * sin angle

cis :: Floating a => a -> Complex a
cis angle = cos angle :+ sin angle

polar :: RealFloat a => Complex a -> (a, a)
polar z = (magnitude z, phase z)

-- The number with its larger part brought below one, and the power of two that this took out.
normalized :: RealFloat a => Complex a -> (Complex a, Int)
normalized (re :+ im) = (scaleFloat (-power) re :+ scaleFloat (-power) im, power)
  where power = max (exponent re) (exponent im)

magnitude, phase :: RealFloat a => Complex a -> a
magnitude z = let (re :+ im, power) = normalized z in scaleFloat power (sqrt (re * re + im * im))
phase (re :+ im) = if re == 0 && im == 0 then 0 else atan2 im re

instance RealFloat a => Num (Complex a) where
  (a :+ b) + (c :+ d) = (a + c) :+ (b + d)
  (a :+ b) - (c :+ d) = (a - c) :+ (b - d)
  (a :+ b) * (c :+ d) = (a * c - b * d) :+ (a * d + b * c)
  negate (re :+ im) = negate re :+ negate im
  abs z = magnitude z :+ 0
  signum z@(re :+ im) = if z == 0 then 0 else let radius = magnitude z in re / radius :+ im / radius
  fromInteger n = fromInteger n :+ 0

instance RealFloat a => Fractional (Complex a) where
  (a :+ b) / divisor@(c :+ d) = (a * re + b * im) / norm :+ (b * re - a * im) / norm
    where
      re :+ im = fst (normalized divisor)
      norm = c * re + d * im
  fromRational r = fromRational r :+ 0

-- Its other methods are refused where they are used.
instance RealFloat a => Floating (Complex a) where
  pi = pi :+ 0
  exp (re :+ im) = mkPolar (exp re) im
  log z = log (magnitude z) :+ phase z
