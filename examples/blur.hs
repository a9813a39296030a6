-- Blur (Haskell)
-- An image of bytes goes to doubles, through a stencil ten times, and back. Look for the map after the stencil, which
-- fuses with it, and for computeP, which here means the same as computeS.
{-# LANGUAGE QuasiQuotes #-}
import Control.Monad (foldM)
import Data.Array.Repa as R
import Data.Array.Repa.Stencil
import Data.Array.Repa.Stencil.Dim2
import Data.Word

soften :: Array U DIM2 Double -> IO (Array U DIM2 Double)
soften image = computeP (smap (/ 81) (mapStencil2 BoundClamp tent image))
  where
    tent = [stencil2| 1 2 3 2 1
                      2 4 6 4 2
                      3 6 9 6 3
                      2 4 6 4 2
                      1 2 3 2 1 |]

rings :: Array U DIM2 Word8
rings = computeS (fromFunction (ix2 480 640) (\(Z :. y :. x) -> fromIntegral ((x * x + y * y) `div` 64)))

main :: IO ()
main = do
  sharp <- computeP (R.map fromIntegral rings)
  soft <- foldM (\image _ -> soften image) sharp [1 .. 10 :: Int]
  bytes <- computeUnboxedP (R.map (\level -> fromIntegral (truncate level :: Int) :: Word8) soft)
  print (sumAllS (R.map fromIntegral bytes) :: Int)
