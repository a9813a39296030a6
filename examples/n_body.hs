-- N-body (Haskell)
-- A fold inside a map, over one array of tuples. Look for the outer map, which is the loop that is vectorized: each
-- lane is one body and keeps its own sums in order, and the other body is uniform.
{-# LANGUAGE BangPatterns #-}
import qualified Data.Vector.Unboxed as U

type Triple = (Float, Float, Float)
type Body = (Triple, Triple, Float) -- position, velocity, mass

plus :: Triple -> Triple -> Triple
plus (a, b, c) (x, y, z) = let { !u = a + x; !v = b + y; !w = c + z } in (u, v, w)

scale :: Float -> Triple -> Triple
scale k (x, y, z) = (k * x, k * y, k * z)

attraction :: Triple -> Body -> Triple
attraction here (there, _, mass) = scale (mass / (squared * sqrt squared)) offset
  where
    offset@(dx, dy, dz) = plus there (scale (-1) here)
    squared = softening + dx * dx + dy * dy + dz * dz
    softening = 1 / 64

advance :: U.Vector Body -> U.Vector Body
advance bodies = U.map move bodies
  where
    move (position, velocity, mass) =
      let pull = U.foldl' plus (0, 0, 0) (U.map (attraction position) bodies)
          faster = plus velocity (scale 0.01 pull)
       in (plus position (scale 0.01 faster), faster, mass)

main :: IO ()
main = do
  let onLattice i = (fromIntegral (i `mod` 10), fromIntegral (i `div` 10 `mod` 10), fromIntegral (i `div` 100))
      start = U.generate 1000 (\i -> (onLattice i, (0, 0, 0), 1 + fromIntegral (i `mod` 3)))
      end = iterate advance start !! 10
  print (U.foldl' (\total (position, _, _) -> plus total position) (0, 0, 0) end)
