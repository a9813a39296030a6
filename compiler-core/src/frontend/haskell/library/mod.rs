//! The libraries, written in the subset itself, and the modules that a program can import from them.

macro_rules! files {
    ($($file:literal)+) => { &[$((concat!("<", $file, ">"), include_str!($file))),+] };
}

/// Each with its name and its text.
pub type Files = &'static [(&'static str, &'static str)];

/// These share one namespace.
pub const BASE: Files = files!("Primitives.hs" "Basics.hs" "Numbers.hs" "Enumerations.hs" "Streams.hs" "Sequences.hs" "Folds.hs" "Lists.hs" "Output.hs");
/// These join that namespace if their modules are imported.
pub const OPTIONAL: &[(&[&str], Files)] =
    &[(&["Data.Complex"], files!("Complex.hs")), (&["Numeric", "Text.Printf"], files!("Formats.hs"))];
/// These share another, in front of the first.
pub const REPA: Files = files!("Shapes.hs" "Repa.hs");

pub struct Module {
    pub name: &'static str,
    /// What its functions on sequences work on: lists, or one of the two kinds of vector.
    kind: &'static str,
    /// Lists of names. In `name←other`, the library knows it as `other`.
    lists: &'static [&'static str],
}

impl Module {
    /// Each name, and what the library calls it.
    pub fn exports(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.lists
            .iter()
            .flat_map(|list| list.split_whitespace())
            .map(|entry| entry.split_once('←').unwrap_or((entry, entry)))
    }

    /// What the function with this name in the library works on. Where it is `Foldable`, the use decides.
    pub fn kind_of(&self, definition: &str) -> &'static str {
        let is_fold = self.kind == "Linked" && FOLDS.split_whitespace().any(|fold| fold == definition);
        if is_fold { FOLDABLE } else { self.kind }
    }

    pub fn is_repa(&self) -> bool {
        self.name.starts_with("Data.Array.Repa")
    }
}

pub fn find(name: &str) -> Option<&'static Module> {
    MODULES.iter().find(|module| module.name == name)
}

/// Stands for the kind of a list or of a boxed vector.
pub const FOLDABLE: &str = "AnyFoldable";

const FOLDS: &str = "
    null length foldl foldl1 foldr and or any all sum product maximum minimum elem notElem find minimumBy lastMaximumBy
    mapM_ forM_ sequence_ foldM foldM_ mapM forM toList";

const PRELUDE: &str = "
    Bool False True Ordering LT EQ GT Maybe Nothing Just Either Left Right Char String IO Int Integer Word Float Double
    Eq == /= Ord compare < <= > >= max min Bounded minBound maxBound Show show
    Enum succ pred toEnum fromEnum enumFrom enumFromThen enumFromTo enumFromThenTo
    Num + - * negate abs signum fromInteger Real Integral quot rem div mod quotRem divMod toInteger Fractional / recip
    Rational fromRational Semigroup <> exponent significand scaleFloat mapM
    Floating pi exp log sqrt ** logBase sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
    RealFrac truncate round ceiling floor properFraction RealFloat isNaN isInfinite isNegativeZero atan2
    subtract even odd gcd lcm ^ ^^ fromIntegral realToFrac
    otherwise && || not id const . flip $ $! seq until fst snd curry uncurry maybe either error undefined
    Functor fmap <$> Applicative pure <*> Monad >>= >> return =<< mapM_ sequence_ putChar putStr putStrLn print";

const SEQUENCES: &str = "
    map ++ filter head last tail init null length reverse foldl foldl1 foldr foldr1 and or any all sum product concat
    concatMap maximum minimum scanl scanl1 scanr replicate take drop splitAt takeWhile dropWhile span break elem notElem
    scanr1 zip zip3 zipWith zipWith3 unzip unzip3";

const LISTS: &str = "!!←! iterate repeat cycle lookup words lines unwords unlines";

const MORE_SEQUENCES: &str = "
    foldl'←foldl foldl1'←foldl1 scanl'←scanl minimumBy unfoldr find findIndex findIndices elemIndex partition singleton
    elemIndices uncons zip4 zip5 zip6 zipWith4 zipWith5 zipWith6 unzip4 unzip5 unzip6";

const MORE_LISTS: &str = "
    iterate'←iterate maximumBy←lastMaximumBy intercalate intersperse sort sortBy sortOn nub group groupBy tails inits
    transpose←transposeLists isPrefixOf isSuffixOf mapAccumL";

const VECTORS: &str = "
    ! !? unsafeIndex←! unsafeHead←head unsafeLast←last slice unsafeSlice←slice unsafeTail←tail unsafeInit←init
    unsafeTake←take unsafeDrop←drop empty generate iterateN unfoldrN enumFromN enumFromStepN enumFromTo←vectorFromTo
    enumFromThenTo←vectorFromThenTo cons snoc force // update accum accumulate backpermute unsafeBackpermute←backpermute
    indexed imap izipWith izipWith3 izipWith4 ifilter mapMaybe imapMaybe foldr'←foldr foldr1'←foldr1 ifoldl ifoldl'←ifoldl
    ifoldr ifoldr'←ifoldr maximumBy minIndex maxIndex minIndexBy maxIndexBy prescanl prescanl'←prescanl postscanl
    postscanl'←postscanl scanl1'←scanl1 scanr'←scanr toList fromList fromListN convert←convertVector mapM_ imapM_ forM_
    foldM foldM'←foldM foldM_ mapM forM zipWithM_ unfoldrExactN constructN unsnoc uniq izipWith5 izipWith6 iscanl
    iscanl'←iscanl prescanr prescanr'←prescanr postscanr postscanr'←postscanr scanr1'←scanr1 update_ accumulate_
    unsafeUpd←// unsafeUpdate←update unsafeUpdate_←update_ unsafeAccum←accum unsafeAccumulate←accumulate
    unsafeAccumulate_←accumulate_";

const SHAPES: &str = "
    Shape rank size zeroDim unitDim intersectDim addDim toIndex fromIndex inShapeRange inShape listOfShape shapeOfList
    showShape";
const INDICES: &str = "Z :. DIM0 DIM1 DIM2 DIM3 DIM4 DIM5 ix1 ix2 ix3 ix4";
const SLICES: &str = "All Any sliceOfFull fullOfSlice";
const UNBOXED_ARRAYS: &str = "Array U computeUnboxedS computeUnboxedP fromListUnboxed fromUnboxed toUnboxed";

const ARRAYS: &str = "
    D Source extent ! index←! unsafeIndex←! linearIndex unsafeLinearIndex←linearIndex deepSeqArray toList computeS
    computeP copyS fromFunction toFunction delay reshape append ++←append extract transpose backpermute backpermuteDft
    slice extend map zipWith +^ -^ *^ /^ smap szipWith traverse traverse2 traverse3 foldS foldP foldAllS foldAllP sumS
    sumP sumAllS sumAllP equalsS equalsP copyP selectP traverse4 interleave2";

const UNSAFE_ARRAYS: &str = "
    unsafeBackpermute←backpermute unsafeSlice←slice unsafeExtend←extend unsafeTraverse←traverse
    unsafeTraverse2←traverse2 unsafeTraverse3←traverse3 unsafeTraverse4←traverse4
    unsafeBackpermuteDft←backpermuteDft";

const BITS: &str = "
    Bits .&. .|. xor complement shift shiftL shiftR unsafeShiftL unsafeShiftR rotate rotateL rotateR zeroBits bit setBit
    clearBit complementBit testBit popCount FiniteBits finiteBitSize countLeadingZeros countTrailingZeros";

const fn module(name: &'static str, lists: &'static [&'static str]) -> Module {
    Module { name, kind: "Linked", lists }
}

pub const MODULES: &[Module] = &[
    module("Prelude", &[PRELUDE, SEQUENCES, LISTS]),
    module(
        "Control.Monad",
        &[
            "Functor fmap <$> Monad >>= >> return =<< >=> when unless void",
            "mapM mapM_ forM forM_ sequence_ foldM foldM_ zipWithM_ replicateM_",
        ],
    ),
    module("Data.Bits", &[BITS]),
    module("Data.Char", &["Char ord chr isDigit isSpace"]),
    module("Data.Complex", &["Complex :+ realPart imagPart conjugate mkPolar cis polar magnitude phase"]),
    module(
        "Data.Foldable",
        &[
            "foldl foldl'←foldl foldr sum product maximum minimum forM_ for_←forM_ mapM_",
            "toList null length and or any all elem find minimumBy maximumBy←lastMaximumBy",
        ],
    ),
    module("Data.Function", &["id const . flip $ & on"]),
    module("Data.Functor.Identity", &["Identity runIdentity"]),
    module("Data.Int", &["Int Int8 Int16 Int32 Int64"]),
    module("Data.List", &[SEQUENCES, LISTS, MORE_SEQUENCES, MORE_LISTS]),
    module("Data.Maybe", &["Maybe Nothing Just maybe isJust isNothing fromJust fromMaybe mapMaybe catMaybes"]),
    module("Data.Ord", &["Ord Ordering LT EQ GT compare comparing Down"]),
    module("Data.Tuple", &["fst snd curry uncurry swap"]),
    module("Data.Word", &["Word Word8 Word16 Word32 Word64"]),
    Module { kind: "Boxed", ..module("Data.Vector", &["Vector←BoxedVector", SEQUENCES, MORE_SEQUENCES, VECTORS]) },
    Module {
        kind: "Unboxed",
        ..module("Data.Vector.Unboxed", &["Vector←UnboxedVector Unbox", SEQUENCES, MORE_SEQUENCES, VECTORS])
    },
    module("Data.Array.Repa", &[SHAPES, INDICES, SLICES, UNBOXED_ARRAYS, ARRAYS]),
    module("Data.Array.Repa.Eval", &["Load Target computeS computeP copyS copyP now fromList"]),
    module("Data.Array.Repa.Index", &[INDICES]),
    module("Data.Array.Repa.Repr.Unboxed", &[UNBOXED_ARRAYS, "Unbox zip zip3 unzip unzip3"]),
    module("Data.Array.Repa.Shape", &[SHAPES]),
    module("Data.Array.Repa.Slice", &[SLICES]),
    module("Data.Array.Repa.Stencil", &["Stencil Boundary BoundFixed BoundConst BoundClamp"]),
    module("Data.Array.Repa.Stencil.Dim2", &["makeStencil2 stencil2 PC5 mapStencil2 forStencil2"]),
    module("Data.Array.Repa.Unsafe", &[UNSAFE_ARRAYS]),
    module("GHC.Float", &["int2Float int2Double float2Int double2Int float2Double double2Float"]),
    module("Numeric", &["showFFloat showEFloat showHex"]),
    module("Text.Printf", &["printf PrintfArg PrintfType"]),
];
