-- Show, and the actions that print.

class Show a where
  show :: a -> String
  -- As an operand of an operator with this precedence.
  showAt :: Int -> a -> String
  showAll :: [a] -> String
  show = showAt 0
  showAt _ = show
  showAll v = let !b = buffer v in "[" ++ intercalate "," (map show (fromBuffer b)) ++ "]"

instance Whole a => Show a where showAt = showNumber
instance Inexact a => Show a where showAt = showNumber
instance Show a => Show (Seq k a) where show = showAll . convert

showNumber :: Int -> a -> String
showNumber precedence !x = fromBuffer (build 32 (\digits -> format# digits (precedence > 6) x))

parenthesized :: Bool -> String -> String
parenthesized needed text = if needed then "(" ++ text ++ ")" else text

instance Show Char where
  show c = "'" ++ escaped '\'' c ' ' ++ "'"
  showAll text = "\"" ++ concat (imap (\i c -> escaped '"' c (fromMaybe ' ' (text !? (i + 1)))) text) ++ "\""

-- Where the next character would read as part of the escape, \& keeps them apart.
escaped :: Char -> Char -> Char -> String
escaped quote c next
  | c == quote || c == '\\' = ['\\', c]
  | c > '\127' = '\\' : show (ord c) ++ onlyIf (next >= '0' && next <= '9') "\\&"
  | c == '\127' = "\\DEL"
  | c >= ' ' = [c]
  | otherwise = '\\' : filter (/= ' ') (take 3 (drop (3 * ord c) names)) ++ onlyIf (c == '\14' && next == 'H') "\\&"
  where names = "NULSOHSTXETXEOTENQACKa  b  t  n  v  f  r  SO SI DLEDC1DC2DC3DC4NAKSYNETBCANEM SUBESCFS GS RS US "

unwords, unlines :: [String] -> String
unwords = intercalate " "
unlines = concatMap (++ "\n")

-- An action is a function, whose effects happen when its result is evaluated.
data IO a
data Done a = Done a

action :: (() -> Done a) -> IO a
action = coerce#

perform :: IO a -> () -> Done a
perform = coerce#

effect :: (() -> ()) -> IO ()
effect f = action (\_ -> f () `seq` Done ())

instance Functor IO where fmap f m = m >>= pure . f
instance Applicative IO where { pure x = action (\_ -> Done x); f <*> m = f >>= \g -> fmap g m }
instance Monad IO where m >>= f = action (\_ -> case perform m () of Done x -> perform (f x) ())

putStr, putStrLn :: String -> IO ()
putStr text = effect (\_ -> once# (\_ -> put (stream text)))
putStrLn text = putStr text >> putChar '\n'

putChar :: Char -> IO ()
putChar c = effect (\_ -> putChar# c)

print :: Show a => a -> IO ()
print = putStrLn . show

put :: Stream Char -> ()
put s = case s of
  Stored b -> output# b
  Nest n f -> sequence# n () (\i _ -> put (f i))
  When holds inner -> if holds then put inner else ()
  Both front back -> put front `seq` put back
  _ -> foldStream False (\_ -> putChar#) () s

foldM :: (r -> a -> IO r) -> r -> Seq k a -> IO r
foldM f z v = action (\_ -> Done $! foldStream False (\r x -> case perform (f r x) () of Done next -> next) z (stream v))

mapM_ :: (a -> IO b) -> Seq k a -> IO ()
mapM_ f = foldM (\_ x -> f x >> pure ()) ()

mapM :: (a -> IO b) -> Seq k a -> IO (Seq k b)
mapM f v = action (\_ -> let !b = collect (\none -> foldStream False step none (stream v)) in Done (fromBuffer b))
  where step made x = case perform (f x) () of Done y -> push made y

forM :: Seq k a -> (a -> IO b) -> IO (Seq k b)
forM = flip mapM

zipWithM_ :: (a -> b -> IO c) -> Seq k a -> Seq k b -> IO ()
zipWithM_ f u = mapM_ (uncurry f) . zip u

foldM_ :: (r -> a -> IO r) -> r -> Seq k a -> IO ()
foldM_ f z = void . foldM f z

imapM_ :: (Int -> a -> IO b) -> Seq k a -> IO ()
imapM_ f = mapM_ (uncurry f) . indexed

forM_ :: Seq k a -> (a -> IO b) -> IO ()
forM_ = flip mapM_

sequence_ :: Seq k (IO a) -> IO ()
sequence_ = mapM_ id

replicateM_ :: Int -> IO a -> IO ()
replicateM_ n m = forM_ [1 .. n] (const m)
