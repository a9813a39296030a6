-- printf and its relatives, at the edges of rounding and padding.
import Text.Printf
import Numeric
import Data.Int
import Data.Word
import Control.Monad

main :: IO ()
main = do
  forM_ [0, -0.0, 0.5, 1.5, 2.5, 0.125, 0.045, 0.005, 0.0049, 9.995, 99.5, -123.456, 1e21, 1e-7, 5e-324, 1 / 0, -1 / 0, 0 / 0 :: Double] $ \x ->
    printf "%f|%.0f|%.2f|%9.3f|%-9.1f|%+09.1f|%e|%.2e|%.0e\n" x x x x x x x x x
  printf "%f %.9f %.3e\n" (0.1 :: Float) (0.1 :: Float) (16777216 :: Float)
  forM_ [0, 7, -42, minBound :: Int] $ \n -> printf "%d|%5d|%-5d|%05d|%+d|% d|%.3d|%06.3d|%x|%u\n" n n n n n n n n n n
  printf "%x %X %o %b %d %d\n" (-1 :: Int8) (48879 :: Word16) (8 :: Int) (5 :: Int) (maxBound :: Word64) 'a'
  printf "%s|%6s|%-6s|%.2s|%c|%3c|100%%\n" "ab" "cd" "ef" "ghi" 'j' 'k'
  let label = printf "row %02d" (3 :: Int) :: String
  putStrLn (label ++ showFFloat (Just 2) (2 / 3 :: Double) " " ++ showEFloat Nothing (1234.5 :: Float) " " ++ showHex (255 :: Int) "")
  printf "no fields\n"
