{-# LANGUAGE FlexibleContexts, QuasiQuotes, TypeOperators #-}
-- Repa's operators, and its stencils at every border.
import Data.Array.Repa (All (..), Any (..), Array, D, DIM2, Source, U, Z (..), (:.) (..))
import qualified Data.Array.Repa as R
import qualified Data.Array.Repa.Repr.Unboxed as R
import Data.Array.Repa.Stencil
import Data.Array.Repa.Stencil.Dim2
import qualified Data.Vector.Unboxed as U

grid :: Int -> Int -> Array U DIM2 Float
grid h w = R.computeS (R.fromFunction (Z :. h :. w) (\(Z :. y :. x) -> fromIntegral ((y * 7 + x * x) `mod` 11) / 3))

slanted :: Source r Float => Boundary Float -> Array r DIM2 Float -> Array U DIM2 Float
slanted boundary = R.computeS . mapStencil2 boundary
  [stencil2| 1 0 -2 0 3
             0 5  1 0 0
             7 0  0 1 2 |]

neighbours :: Array U DIM2 Float -> Array D DIM2 Float
neighbours a = R.traverse a id $ \at ix@(Z :. y :. x) -> if x == 0 then at ix else at (Z :. y :. x - 1) - at ix

main :: IO ()
main = do
  let a = grid 4 21
      cube = R.fromListUnboxed (R.ix3 2 3 2) [1 .. 12 :: Int]
      cross = makeStencil2 3 3 (\ix -> case ix of { Z :. 0 :. x | abs x < 2 -> Just 2; Z :. -1 :. 0 -> Just 0.1; _ -> Nothing })
  print (R.extent a, R.size (R.extent cube), a R.! (Z :. 2 :. 3), R.sumAllS a, R.foldAllS max 0 cube, R.sumS a)
  print (R.computeUnboxedS (R.transpose cube), R.foldS (-) 0 cube, R.toList (R.slice cube (Z :. All :. (1 :: Int) :. All)))
  print (R.computeUnboxedS (R.slice a (Any :. (3 :: Int))), R.toUnboxed (R.computeS (R.transpose a)))
  print (R.computeUnboxedS (R.extend (Any :. (2 :: Int) :. All) (R.sumS cube)), R.toList (R.reshape (R.ix2 3 4) cube R.++ R.reshape (R.ix2 3 4) cube))
  print (R.toList (R.extract (R.ix2 1 2) (R.ix2 2 3) (a R.+^ neighbours a)), R.toList (R.backpermute (R.ix1 4) (\(Z :. i) -> R.ix2 i i) a))
  print (R.fromUnboxed (R.ix1 3) (U.enumFromN 1 3 :: U.Vector Int), R.equalsS a (R.map id a))
  U.forM_ (U.fromList [(1, 1), (2, 3), (3, 4), (5, 22), (13, 41)]) $ \(h, w) -> do
    print (slanted BoundClamp (grid h w))
    print (slanted (BoundConst 0.7) (R.map (+ 1) (grid h w)))
  print (slanted (BoundFixed 9) a)
  print (R.computeUnboxedS (R.zipWith (*) (forStencil2 BoundClamp a cross) (mapStencil2 (BoundConst 1) cross a)))
  print =<< R.sumAllP =<< (R.computeUnboxedP (R.map (* 2) cube))
  print (R.unzip3 (R.zip3 cube cube cube), R.toList (R.interleave2 cube (R.map negate cube)), R.showShape (R.shapeOfList [2, 3] :: DIM2))
  print =<< R.selectP even (* 3) 10
