//! Seeded random pipelines, many to a program, since GHC takes long to start.

use std::fmt::Write;

use fastrand::Rng;

use super::{CRANELIFT, LLVM, assert_prints, printed_by_ghc};

#[derive(Clone, Copy, PartialEq, Debug)]
enum Element {
    Int,
    Int16,
    Word32,
    Float,
    Double,
}

impl Element {
    const ALL: [Self; 6] = [Self::Int, Self::Int, Self::Int16, Self::Word32, Self::Float, Self::Double];

    fn is_float(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }
}

struct Generator {
    rng: Rng,
    scalars: Vec<(String, Element)>,
    vectors: Vec<(String, Element)>,
    names: usize,
}

impl Generator {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// Makes names for scalars of these types, and something in which they are in scope.
    fn binding<const N: usize>(
        &mut self,
        types: [Element; N],
        body: impl FnOnce(&mut Self) -> String,
    ) -> ([String; N], String) {
        let names = types.map(|_| self.name());
        self.scalars.extend(names.iter().cloned().zip(types));
        let body = body(self);
        self.scalars.truncate(self.scalars.len() - N);
        (names, body)
    }

    fn lambda<const N: usize>(&mut self, params: [Element; N], result: Element, depth: u32) -> String {
        let (names, body) = self.binding(params, |generator| generator.scalar(result, depth));
        format!("(\\{} -> {body})", names.join(" "))
    }

    fn condition(&mut self, depth: u32) -> String {
        let (ty, comparison) = (self.pick(&Element::ALL), self.pick(&["<", "<=", "/=", ">", ">="]));
        let test = format!("{} {comparison} {}", self.scalar(ty, depth), self.scalar(ty, 0));
        if self.rng.u8(..4) > 0 { test } else { format!("{test} {} {}", self.pick(&["&&", "||"]), self.condition(0)) }
    }

    fn leaf(&mut self, ty: Element) -> String {
        let recent = self.scalars.len().saturating_sub(3);
        match self.rng.choice(&self.scalars[recent..]).filter(|_| self.rng.u8(..4) > 0) {
            Some((name, from)) if *from == ty => name.clone(),
            Some((name, from)) if from.is_float() => format!("(fromIntegral (whole {name}) :: {ty:?})"),
            Some((name, _)) => format!("(fromIntegral ({name} `rem` 1000) :: {ty:?})"),
            None if ty.is_float() => format!("({}.{} :: {ty:?})", self.rng.u8(..9), self.rng.u8(..99)),
            None => format!("({} :: {ty:?})", self.rng.u8(..40)),
        }
    }

    fn scalar(&mut self, ty: Element, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(ty) };
        let a = self.scalar(ty, below);
        match self.rng.u8(..11) {
            0 | 1 => format!("(if {} then {a} else {})", self.condition(below), self.scalar(ty, below)),
            2 => {
                let ([name], body) = self.binding([ty], |generator| generator.scalar(ty, depth));
                format!("(let {name} = {a} in {body})")
            }
            3 if ty.is_float() => format!("({a} / (1 + abs {}))", self.scalar(ty, below)),
            3 => {
                let (division, b) = (self.pick(&["div", "mod", "quot", "rem"]), self.scalar(ty, below));
                format!(
                    "(let {{ d = {b}; q = {a} `{division}` d }} in if d <= 0 then d else if d > 9 then q else q + 1)"
                )
            }
            4 => {
                let (vector, index) = (self.vector(ty, 0), self.scalar(Element::Int, below));
                format!(
                    "(let {{ w = {vector}; i = {index} `mod` 50; x = w U.! i }} in if i < U.length w then x else {a})"
                )
            }
            5 => {
                let (rounds, step) = (self.scalar(Element::Int, 0), self.lambda([ty], ty, below));
                format!(
                    "(let go n x = if n <= (0 :: Int) then x else go (n - 1) ({step} x) in go ({rounds} `mod` 5) {a})"
                )
            }
            6 => self.fold(ty, below),
            _ => format!("({a} {} {})", self.pick(&["+", "-", "*", "`min`", "`max`"]), self.scalar(ty, below)),
        }
    }

    fn fold(&mut self, ty: Element, depth: u32) -> String {
        let vector = self.vector(ty, depth);
        match self.rng.u8(..5) {
            0 => format!("(U.foldl' {} {} {vector})", self.lambda([ty, ty], ty, 1), self.leaf(ty)),
            1 => format!(
                "(let w = {vector} in if U.null w then 0 else U.{} w)",
                self.pick(&["maximum", "minimum", "last"])
            ),
            2 => format!("(fromIntegral (U.length {vector}) :: {ty:?})"),
            _ => format!("(U.sum {vector})"),
        }
    }

    fn vector(&mut self, ty: Element, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else {
            let known: Vec<_> = self.vectors.iter().filter(|(_, element)| *element == ty).collect();
            return match self.rng.choice(known) {
                Some((name, _)) if self.rng.bool() => name.clone(),
                _ => format!("(U.generate (size + {}) {})", self.rng.u8(..45), self.lambda([Element::Int], ty, 1)),
            };
        };
        let other = self.pick(&Element::ALL);
        match self.rng.u8(..12) {
            0..=2 => format!("(U.map {} {})", self.lambda([other], ty, 2), self.vector(other, below)),
            3 => format!("(U.imap {} {})", self.lambda([Element::Int, other], ty, 2), self.vector(other, below)),
            4 | 5 => format!(
                "(U.zipWith {} {} {})",
                self.lambda([ty, other], ty, 1),
                self.vector(ty, below),
                self.vector(other, below)
            ),
            6 | 7 => {
                let ([name], test) = self.binding([ty], |generator| generator.condition(1));
                format!("(U.filter (\\{name} -> {test}) {})", self.vector(ty, below))
            }
            8 => format!(
                "(U.{} {})",
                self.pick(&["reverse", "take 19", "drop 3", "scanl (+) 1"]),
                self.vector(ty, below)
            ),
            9 => format!("({} U.++ {})", self.vector(ty, below), self.vector(ty, 0)),
            10 => format!("(if {} then {} else {})", self.condition(1), self.vector(ty, below), self.vector(ty, below)),
            _ => {
                let (name, bound) = (self.name(), self.vector(other, below));
                self.vectors.push((name.clone(), other));
                let body = self.vector(ty, depth);
                self.vectors.pop();
                format!("(let {name} = {bound} in {body})")
            }
        }
    }
}

/// Each pipeline runs for two sizes, which the compiler cannot know.
fn program(seed: u64, pipelines: usize) -> String {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        scalars: vec![("size".to_owned(), Element::Int)],
        vectors: Vec::new(),
        names: 0,
    };
    let mut text = "import Data.Int\nimport qualified Data.Vector.Unboxed as U\nimport Data.Word\n\n\
                    whole :: RealFrac a => a -> Int\nwhole x = if abs x < 1000 then round x else 0\n\n\
                    main :: IO ()\nmain = U.forM_ (U.fromList [-20, 3 :: Int]) $ \\size -> do\n"
        .to_owned();
    for _ in 0..pipelines {
        let ty = generator.pick(&Element::ALL);
        let result = if generator.rng.bool() { generator.fold(ty, 3) } else { generator.vector(ty, 3) };
        writeln!(text, "  print {result}").unwrap();
    }
    text
}

/// `LANEWISE_SEED` chooses other pipelines.
#[test]
fn random_pipelines_print_what_ghc_prints() {
    let seed = std::env::var("LANEWISE_SEED").map_or(1, |seed| seed.parse().unwrap());
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("pipelines-{seed}.hs"));
    std::fs::write(&path, program(seed, 30)).unwrap();
    let expected = printed_by_ghc(&path, "-O0");
    [CRANELIFT, LLVM].into_iter().for_each(|flags| assert_prints(&path, flags, &expected));
}
