{-# LANGUAGE BangPatterns, LambdaCase, MultiWayIf, ScopedTypeVariables, TupleSections #-}
-- Layout, patterns, records, classes and polymorphism.
module Main (main) where

import Control.Monad (forM_, unless, when)
import Data.List (foldl')
import Prelude hiding (gcd, (^))

infixl 6 <+>

data V = V {x, y :: !Double} deriving (Eq, Ord, Show)
data Shape = Circle Double | Box {corner :: V, filled :: Bool} | Point deriving (Eq, Show)
data Colour = Red | Green | Blue deriving (Eq, Ord, Show, Enum, Bounded)
newtype Metres = Metres Int deriving Show
type Pair a = (a, a)

class Sized a where
  area :: a -> Double
  describe :: a -> String
  describe a = "area " ++ show (area a)

instance Sized Shape where
  area (Circle r) = pi * r * r
  area Box {corner = V w h} = w * h
  area _ = 0

instance Num V where
  V a b + V c d = V (a + c) (b + d)
  V a b * V c d = V (a * c - b * d) (a * d + b * c)
  negate (V a b) = V (-a) (-b)
  fromInteger n = V (fromInteger n) 0
  abs = undefined
  signum = undefined

(<+>) :: Num a => Pair a -> Pair a -> Pair a
(a, b) <+> (c, d) = (a + c, b + d)

-- This has no fixity of its own, so it binds to the left.
a ^ b = a - b

twice f = f . f

gcd :: Int -> Int -> Int
gcd a 0 = a
gcd a b = gcd b (a `mod` b)

classify :: Int -> String
classify n
  | n < 0, even n = "negative and even"
  | Just half <- halve n, let quarter = half `div` 2, quarter > 1 = "large: " ++ show quarter
  where halve m = if even m then Just (m `div` 2) else Nothing
classify (-1) = "minus one"
classify _ = "other"

mean :: forall a. Fractional a => [a] -> a
mean values = total / fromIntegral (length values) where { total :: a; total = sum values }

shape :: Int -> Shape
shape = \case
  0 -> Circle 1.5
  1 -> Box {filled = True, corner = V 2 (-3)}
  _ -> Point

limit = 10

size :: [a] -> Int
size [] = 0
size (_ : rest) = 1 + size rest

main = do
  let v = V {x = 1, y = 2}; w = v {y = -0.5}
      (q, r) = 17 `divMod` (-5 :: Int)
      identity a = a
  print (v, w, v < w, v == v, v * w + 1 - w)
  print (q, r, identity True, identity 'c', (1, 2) <+> (3, 4), 10 ^ 3 ^ 2)
  print (twice (* 3) 2, twice twice (subtract 1) 0.5, (`div` 2) 9, (2 -) 5, map (,True) [1, 2])
  forM_ [-2 .. 9] $ \n -> putStrLn (classify n)
  forM_ [0 .. 2] $ \n -> do
    let s = shape n
    when (s /= Point) $
      putStrLn (describe s)
    unless (n == 0) (print (Just s))
    if n > 1
    then print ()
    else return ()
  print ([minBound .. maxBound :: Colour], succ Red, [Blue, Green ..], Metres (-3), compare Green Red)
  print (mean [1, 2, 4 :: Float], gcd 1071 462, limit + size "four")
  print $ if | limit < 5 -> 'a'
             | limit < 15 -> '\n'
             | otherwise -> 'c'
  print [(a, b) | a <- [1 .. 5], odd a, let c = a * 2, b <- [a .. c], b /= 4]
  print (foldl' (\ !total (k :: Int) -> total * 3 + k) 0 [1, 3 .. 19], takeWhile (< 40) (iterate (* 2) 1))
  print (head (filter (\n -> n * n > 200) [1 ..]), zip [0 ..] "hi", case [1, 2, 3] of { [a, b] -> a; a : _ : rest -> a + sum rest })
  print ("quote \" \\ \1234\&5 \t", Left 1 :: Either Int Bool, Just (Just (-0.0)))
  let a = 1
      b = a + 1
   in print (let c = b; d = c in d)
