-- A user's own numbers, and lists of records under a map.
{-# LANGUAGE RecordWildCards #-}
import qualified Data.Vector.Unboxed as U
import Data.Maybe (fromMaybe)

data V3 = V3 !Float !Float !Float deriving Show
instance Num V3 where
  V3 a b c + V3 x y z = V3 (a + x) (b + y) (c + z)
  V3 a b c - V3 x y z = V3 (a - x) (b - y) (c - z)
  V3 a b c * V3 x y z = V3 (a * x) (b * y) (c * z)
  abs (V3 a b c) = V3 (abs a) (abs b) (abs c)
  signum = undefined
  fromInteger n = let f = fromInteger n in V3 f f f
instance Fractional V3 where
  recip (V3 a b c) = V3 (recip a) (recip b) (recip c)
  fromRational r = let f = fromRational r in V3 f f f

infixl 7 *.
(*.) :: Float -> V3 -> V3
k *. V3 x y z = V3 (k * x) (k * y) (k * z)

dot (V3 a b c) (V3 x y z) = a * x + b * y + c * z
unit v = recip (sqrt (dot v v)) *. v

data Sphere = Sphere { centre :: V3, radius :: Float }

scene :: [Sphere]
scene = [Sphere (V3 0 0 5) 1, Sphere (V3 2 0.5 6) 1.5, Sphere { centre = V3 (-2) (-1) 4, radius = 0.7 }]

hit :: V3 -> Sphere -> Maybe Float
hit d (Sphere c r)
  | disc < 0 = Nothing
  | t > 0 = Just t
  | otherwise = Nothing
  where b = dot d c; disc = b * b - dot c c + r * r; t = b - sqrt disc

depth :: V3 -> Float
depth d = case [t | s <- scene, Just t <- [hit d s]] of
  [] -> 0
  ts -> minimum ts

march :: V3 -> Int
march d = go 0 0 where
  go n t | n >= 64 || t > 20 = -1
         | dist < 1e-3 = n
         | otherwise = go (n + 1) (t + dist)
    where p = t *. d * 0.5
          dist = minimum (map (\Sphere {..} -> let q = p - centre in sqrt (dot q q) - radius) scene)

main = do
  let ray i = let (y, x) = quotRem i 64 in unit (V3 (fromIntegral x / 32 - 1) (fromIntegral y / 32 - 1) 1)
  print (U.sum (U.generate 4096 (depth . ray)))
  print (U.sum (U.generate 4096 (march . ray)))
  print (fromMaybe 0 (hit (ray 2080) (head scene)), ray 5)
