-- Blur (Haskell)
-- An image of bytes goes to doubles, through a stencil ten times, and back. Look for the map after the stencil, which
-- fuses with it, and for computeP, which here means the same as computeS.
{-# LANGUAGE QuasiQuotes #-}
import Control.Monad
import Data.Array.Repa as R
import Data.Array.Repa.Stencil
import Data.Array.Repa.Stencil.Dim2
import Data.Word

type Image a = Array U DIM2 a

promote :: Image Word8 -> IO (Image Double)
promote = computeP . R.map (\level -> fromIntegral (fromIntegral level :: Int))

demote :: Image Double -> IO (Image Word8)
demote = computeP . R.map (\level -> fromIntegral (truncate level :: Int))

blur :: Int -> Image Double -> IO (Image Double)
blur 0 image = return image
blur rounds image = do
  softer <- computeP $ smap (/ 159) $ forStencil2 BoundClamp image
    [stencil2| 2  4  5  4 2
               4  9 12  9 4
               5 12 15 12 5
               4  9 12  9 4
               2  4  5  4 2 |]
  blur (rounds - 1) softer

main :: IO ()
main = do
  let image = computeS (fromFunction (ix2 512 600) (\(Z :. y :. x) -> fromIntegral (x * x + 3 * y)))
  result <- (promote >=> blur 10 >=> demote) image
  print (sumAllS (R.map fromIntegral result) :: Int)
