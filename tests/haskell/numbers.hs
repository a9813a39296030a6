-- Arithmetic at its edges, on values that are known only at run time.
import Data.Bits
import Data.Int
import qualified Data.Vector.Unboxed as U
import Data.Word

table :: (U.Unbox a, U.Unbox b, Show b) => [a] -> (a -> a -> b) -> IO ()
table values f = print (U.generate (n * n) (\i -> f (v U.! (i `div` n)) (v U.! (i `mod` n))))
  where
    v = U.fromList values
    n = U.length v

integers :: (U.Unbox a, Integral a, FiniteBits a, Bounded a, Show a) => a -> IO ()
integers seven = do
  let values = [minBound + 1, negate seven, negate 1, 0, 2, seven, maxBound]
      count b = fromIntegral (b .&. 127)
  table values (\a b -> if b == 0 then (0, 0, 0, 0) else (a `div` b, a `mod` b, a `quot` b, a `rem` b))
  table values (\a b -> (a * b - a, shiftL a (count b), shiftR a (count b), rotateR a (count b), popCount (xor a b)))
  print (U.map (\a -> (a `div` 4, a `mod` 8, a `divMod` 3, abs a, signum a, countLeadingZeros a)) (U.fromList values))
  print (U.map (\a -> (fromIntegral (shiftR a 12) :: Double, fromIntegral (a `rem` 999) :: Float, fromIntegral a :: Word8)) (U.fromList values))

main :: IO ()
main = do
  integers (7 :: Int)
  integers (7 :: Int8)
  integers (7 :: Word16)
  integers (7 :: Word64)
  let halves = U.enumFromStepN (-2.5) 0.5 11 :: U.Vector Double
  print (U.map (\h -> (round h :: Int, truncate h :: Int16, floor h :: Int32, ceiling h :: Int)) halves)
  table [0 / 0, -0.0, 0, 1.5, -1 / 0 :: Float] (\a b -> (max a b, min a b, a < b, a >= b, a /= b, signum a))
  table [-1, -0.0, 0, 2 :: Double] (\a b -> fromIntegral (round (atan2 a b * 1e6) :: Int) + a * 0)
  print (U.map (\a -> (a ^ 2, a ^ 3, a ^ 7, a ^^ (-3), a ^ (truncate (a * 3) :: Int))) (U.enumFromStepN 1.1 0.377 9 :: U.Vector Float))
  print (U.map (\a -> round (1000 * (exp a + log (3 + a) * sin a - cos a + 2 ** a + tanh a))) halves :: U.Vector Int)
  print (U.enumFromN 16777214 5 :: U.Vector Float, U.enumFromTo 0.1 5.7 :: U.Vector Float, [0.1, 0.2 .. 1 :: Double])
  print (U.enumFromThenTo 10 7 (-3) :: U.Vector Int, [250 ..] :: [Word8], [3 .. 1 :: Int], properFraction (-2.75 :: Double) :: (Int, Double))
  print (2 ^ 62, 7 / 2, fromIntegral (round 2.5) + 0.5, gcd 12 18, lcm 4 6, maxBound :: Word, realToFrac (0.1 :: Float) :: Double)
  print [0.1, 0.01, 1e7, 9999999, 1e23, 5e-324, 1.7976931348623157e308, 2.2250738585072014e-308, 8.41e21, 1 / 0 :: Double]
  print [1e-45, 1.17549435e-38, 3.4028235e38, 16777216, 0.3, 100, 123456.7 :: Float]
  print (U.iterateN 300 (* 17.31) 1e-200 :: U.Vector Double)
  print (U.iterateN 270 (* 2) 1e-45 :: U.Vector Float)
