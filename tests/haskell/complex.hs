-- Complex numbers, and the scaling of floats that they rest on.
import Data.Complex
import qualified Data.Vector.Unboxed as U

parts :: RealFloat a => a -> (Int, a, a, a)
parts x = (exponent x, significand x, scaleFloat 300 x, scaleFloat (-140) x)

main = do
  print (map parts [0, 1, -3.5, 1e-40, 1.4e-45, 3e38, 1 / 0 :: Float])
  print (map parts [0, 0.75, 1e-310, 5e-324, -1e308, 1e-290 :: Double], scaleFloat 2090 (5e-324 :: Double), scaleFloat minBound (1 :: Float))
  let zs = U.generate 19 (\i -> fromIntegral (i - 4) / 3 :+ fromIntegral (i * i) * 1e-1) :: U.Vector (Complex Float)
  print (U.map (\z -> (z / (2 :+ 1.5), magnitude z, signum z, recip z)) zs)
  print (magnitude (3e200 :+ 4e200 :: Complex Double), Just (negate (1 :+ 0) :: Complex Double), U.product zs)
