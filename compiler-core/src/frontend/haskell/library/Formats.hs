-- printf, and the functions of Numeric that do the work of one of its conversions.

-- The arguments of a call: how many there are, and their fields, each with the text before it.
data Fields = Fields Int String

class PrintfArg a where
  -- The field with this number, and the text before it.
  field :: Buffer Char -> Int -> a -> String

instance Whole a => PrintfArg a where
  field format at !x = formatted format at (if signed# x then 'i' else 'u') (width# x) (convert# x) 0 ""
instance Inexact a => PrintfArg a where
  field format at !x = formatted format at 'f' (width# x) 0 (convert# x) ""
instance PrintfArg Char where
  field format at c = formatted format at 'c' 32 (ord c) 0 [c]
instance IsChar a => PrintfArg [a] where
  field format at text = formatted format at 's' 0 0 0 (map toChar text)

class IsChar a where
  toChar :: a -> Char
  fromChar :: Char -> a

instance IsChar Char where { toChar = id; fromChar = id }

formatted :: Buffer Char -> Int -> Char -> Int -> Int -> Double -> String -> String
formatted format at kind bits whole real text = requireOf (n >= 0) complaint (at + 1) 0 (fromBuffer (build n into))
  where
    into out = field# out format at kind bits whole real (buffer text)
    n = into (none# ())
    complaint
      | kind == '.' = "the format needs an argument \1, and there is none"
      | otherwise = "the format has no conversion for argument \1 that suits it and is supported"

class PrintfType r where
  withFields :: Buffer Char -> Fields -> r

instance (PrintfArg a, PrintfType r) => PrintfType (a -> r) where
  withFields format (Fields n text) x = withFields format (Fields (n + 1) (text ++ field format n x))
instance IsChar a => PrintfType [a] where
  withFields format fields = map fromChar (finished format fields)
instance PrintfType (IO a) where
  withFields format fields = putStr (finished format fields) >> pure (blank# ())

finished :: Buffer Char -> Fields -> String
finished format (Fields n text) = text ++ formatted format n '.' 0 0 0 ""

printf :: PrintfType r => String -> r
printf format = withFields (buffer format) (Fields 0 empty)

showFFloat, showEFloat :: RealFloat a => Maybe Int -> a -> String -> String
showFFloat = showFloatAs 'f'
showEFloat = showFloatAs 'e'

showFloatAs :: Char -> Maybe Int -> a -> String -> String
showFloatAs conversion digits !x rest = formatted (buffer format) 0 'f' (width# x) 0 (convert# x) "" ++ rest
  where format = '%' : maybe "" (\n -> '.' : show (max 0 n)) digits ++ [conversion]

showHex :: (Integral a, Show a) => a -> String -> String
showHex n rest = require (n >= 0) "showHex of a negative number" (field (buffer "%x") 0 (fromIntegral n :: Word64) ++ rest)
