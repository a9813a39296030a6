-- What the compiler defines. A primitive checks nothing: that is left to the code that uses it.

data Int; data Int8; data Int16; data Int32; data Int64; data Integer
data Word; data Word8; data Word16; data Word32; data Word64
data Float; data Double; data Char

-- Arithmetic takes its instruction from the type, and wraps. A shift count must be less than the width.
add#, subtract#, multiply#, divide#, remainder#, min#, max# :: a -> a -> a
and#, or#, xor#, shiftLeft#, shiftRight#, shiftRightLogical#, pow# :: a -> a -> a
not#, popCount#, leadingZeros#, trailingZeros# :: a -> a
negate#, abs#, sqrt#, floor#, ceiling#, truncate#, round# :: a -> a
exp#, log#, sin#, cos#, tan#, asin#, acos#, atan#, sinh#, cosh#, tanh#, asinh#, acosh#, atanh# :: a -> a
equal#, notEqual#, less#, lessEqual# :: a -> a -> Bool
convert# :: a -> b
-- Between a float and the integer of its width.
reinterpret# :: a -> b

-- Chooses with no branch, so it evaluates both numbers.
select# :: Bool -> a -> a -> a

-- Facts about a type. The argument is not evaluated.
width# :: a -> Int
signed#, unbounded# :: a -> Bool
-- Whether sums of this type must keep their order.
ordered# :: a -> Bool

-- Whether a number or a truth value is a constant.
known# :: a -> Bool
-- The place of a value's constructor in its declaration.
tag# :: a -> Int
coerce# :: a -> b
-- A value that nothing will look at.
blank# :: () -> a

-- Pass a state through the function, for each index below the count. The iterations of loop# must share nothing
-- else: it is the loop that is vectorized.
loop#, sequence# :: Int -> r -> (Int -> r -> r) -> r
-- Frees the arrays that only this computation needs.
once# :: (() -> r) -> r

-- Fails unless the condition holds. In the message, \1 and \2 stand for the two numbers.
require# :: Bool -> Buffer Char -> Int -> Int -> ()
error# :: (() -> Buffer Char) -> a

-- A stored array. Each element is written before it is read, inside filling#.
data Buffer a
none# :: () -> Buffer a
new# :: Int -> Buffer a
filling# :: (() -> r) -> r
write# :: Buffer a -> Int -> a -> ()
read# :: Buffer a -> Int -> a
size# :: Buffer a -> Int
slice# :: Int -> Int -> Buffer a -> Buffer a

-- Counts the uses of a delayed vector. Only a sole consumer that runs once may compute the elements itself.
data Producer
producer# :: () -> Producer
fuses#, stores# :: Producer -> Bool
-- Tells the report that the combinator at hand works in the loop around this.
fused# :: a -> a

-- Writes a number into a buffer of 32 characters, in parentheses if it is negative and the flag is set.
format# :: Buffer Char -> Bool -> a -> Int
-- One field of printf: see runtime/field.c.
field# :: Buffer Char -> Buffer Char -> Int -> Char -> Int -> Int -> Double -> Buffer Char -> Int
output# :: Buffer Char -> ()
putChar# :: Char -> ()
