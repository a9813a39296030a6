//! Draws the numbers of one set.

use fastrand::Rng;

use super::model::{Made, Survey};
use super::places::{Allowed, Place, PlaceId, Places};
use super::recipe::{Flavor, Recipe};
use crate::harness::number::{Number, NumberKind};

/// Starts, distances and steps. Most are less than any width, so that a dependence at that distance shows.
const SMALL: [i128; 7] = [1, 2, 3, 5, 1, 7, 11];
/// More than the members of a pixel or a point, which code steps over by a stride.
const SHORT_STRIDE: u64 = 9;
const TEXT: &[u8] = b"eetaoinshrdlu  ,.\nETAOINZAz0159";

/// Where in its array a number is.
#[derive(Clone, Copy)]
pub struct Slot {
    pub index: u64,
    pub count: u64,
}

pub struct Values<'a> {
    places: &'a Places,
    survey: &'a Survey,
    recipe: &'a Recipe,
    random: Rng,
    /// How many small numbers have been handed out.
    smalls: usize,
    /// The greatest and the least of the sizes.
    pub longest: u64,
    shortest: u64,
}

impl<'a> Values<'a> {
    pub fn new(made: &'a Made, recipe: &'a Recipe) -> Self {
        let survey = &made.callees[recipe.callee].survey;
        let (random, size) = (Rng::with_seed(recipe.seed), recipe.sizes.vector);
        let mut values =
            Self { places: &made.places, survey, recipe, random, smalls: 0, longest: size, shortest: size };
        let lengthening = survey.sizes.iter().filter(|&&id| made.places[id].uses.lengthens);
        let sizes: Vec<_> = lengthening.map(|&id| values.size(id)).collect();
        values.longest = sizes.iter().copied().max().unwrap_or(size);
        values.shortest = sizes.iter().copied().min().unwrap_or(size).max(1);
        values
    }

    /// Whether the elements depend on where they are, so that one stretch of them cannot stand for another.
    pub fn depends_on_slot(&self, place: &Place) -> bool {
        place.uses.brackets || place.uses.is_subscript || place.allowed == Some(Allowed::Distinct)
    }

    /// The bits of a number. `slot` is given if it is one of many.
    pub fn draw(&mut self, id: PlaceId, number: Number, slot: Option<Slot>) -> u64 {
        let place = &self.places[id];
        if number.is_float() {
            return number.bits_of_float(self.float(place, number, slot));
        }
        let (least, greatest) = number.range();
        let value = match place.allowed {
            _ if place.uses.lengthens && slot.is_none() => self.size(id).into(),
            Some(Allowed::Integers(low, high)) => {
                let near = self.near_constant(place).filter(|value| (low..=high).contains(value));
                near.filter(|_| self.recipe.flavor == Flavor::NearConstants)
                    .unwrap_or_else(|| self.random.i128(low..=high))
            }
            _ if number.kind == NumberKind::Bool => self.random.i128(0..=1),
            _ => match slot {
                Some(slot) => self.element(id, number, slot),
                None => self.single(place, number),
            },
        };
        // A negative value stands for the same bits.
        let is_wrapped =
            least == 0 && (-greatest / 2..0).contains(&value) && self.recipe.flavor == Flavor::NearConstants;
        if is_wrapped { value as u64 } else { value.clamp(least, greatest) as u64 }
    }

    /// The value of a place that lengthens loops.
    pub fn size(&self, id: PlaceId) -> u64 {
        let (place, sizes) = (&self.places[id], self.recipe.sizes);
        let others = || self.survey.sizes.iter().map(|&other| &self.places[other].uses);
        let rank = self.survey.sizes.iter().position(|&other| other == id).unwrap_or(0) as u64;
        let is_vector = place.uses.lengthens_vector_loop || !others().any(|uses| uses.lengthens_vector_loop);
        let mut size = if is_vector { sizes.vector } else { sizes.other };
        // A radius, say, must leave room in the loops that it shortens.
        if place.uses.shortens && others().any(|uses| uses.lengthens && !uses.shortens) {
            size = (size / 8).max(1);
        }
        let rank = if self.recipe.seed.is_multiple_of(2) { rank } else { self.survey.sizes.len() as u64 - 1 - rank };
        let apart = if sizes.are_alike { 0 } else { 2 * rank };
        let size = match place.uses.limit {
            Some(limit) if size + apart > limit => limit.saturating_sub(apart).max(limit.div_ceil(2)),
            _ => size + apart,
        };
        match place.allowed {
            Some(Allowed::Integers(_, high)) if self.recipe.flavor == Flavor::Modest => high.max(0) as u64,
            Some(Allowed::Integers(low, high)) => {
                Rng::with_seed(self.recipe.seed + rank).i128(low..=high).max(0) as u64
            }
            _ => size.min(place.number().map_or(u64::MAX, |number| number.range().1 as u64)),
        }
    }

    /// A parameter, a global, or a member of the one struct that a pointer leads to.
    fn single(&mut self, place: &Place, number: Number) -> i128 {
        let (uses, name) = (&place.uses, place.name().to_lowercase());
        // An offset of a whole row looks just like a short delay, and only the name tells them apart.
        let is_named_as_row =
            name.contains("stride") || name.contains("pitch") || name.starts_with("ld") || name == "width";
        let moves_by_rows =
            uses.is_stride && self.survey.depth > 1 || uses.is_subscript && is_named_as_row && !uses.is_stride;
        let fits = |value: i128| value.min(uses.limit.map_or(i128::MAX, |limit| i128::from(limit) - 1).max(0));
        if !uses.shortens && !uses.brackets && (moves_by_rows || uses.is_stride && is_named_as_row) {
            // Wide enough for rows of pixels with four channels.
            i128::from(self.longest) * if self.longest < 1024 { 4 } else { 1 } + self.small()
        } else if !uses.shortens && uses.is_stride {
            i128::from(SHORT_STRIDE) + self.small()
        } else if uses.shortens || uses.brackets || uses.is_subscript || uses.must_be_small {
            let near =
                self.near_constant(place).filter(|&near| near > 0 && self.recipe.flavor == Flavor::NearConstants);
            fits(near.filter(|_| !uses.constants.is_empty()).unwrap_or_else(|| self.small()))
        } else if !uses.constants.is_empty() && !self.recipe.seed.is_multiple_of(4) {
            // A mode or a flag: its constants take turns.
            let turn = self.recipe.seed as usize + self.random.u32(..2) as usize;
            uses.constants[turn % uses.constants.len()].into()
        } else {
            self.integer(place, number)
        }
    }

    /// Within one set, the next is another; from set to set they come in either order.
    fn small(&mut self) -> i128 {
        /// One step back, among three choices or seven.
        const BACKWARDS: usize = 20;
        self.smalls += 1;
        let turn = if self.recipe.seed.is_multiple_of(2) { self.smalls - 1 } else { BACKWARDS * (self.smalls - 1) };
        // Some stores run only near a constant, so those sets must not miss a dependence for its distance.
        let choices = if self.recipe.flavor == Flavor::NearConstants { 3 } else { SMALL.len() };
        SMALL[(self.recipe.seed as usize + turn) % choices]
    }

    fn element(&mut self, id: PlaceId, number: Number, slot: Slot) -> i128 {
        let place = &self.places[id];
        let is_permutation = place.uses.is_subscript && place.name().to_lowercase().contains("perm");
        if place.allowed == Some(Allowed::Distinct) || is_permutation {
            shuffled(slot.index, self.shortest.min(slot.count), self.recipe.seed).into()
        } else if place.uses.brackets {
            // Each row starts where the last one ended, and most are longer than a group.
            let row = if place.uses.lengthens_vector_loop { self.recipe.sizes.vector.min(150) } else { 5 };
            let jitter = if slot.index == 0 { 0 } else { self.random.u64(..row) };
            (slot.index * row - jitter).into()
        } else if place.uses.lengthens {
            let size = self.size(id);
            self.random.u64(size / 2..=size).into()
        } else if place.uses.is_subscript {
            self.index(place, number, slot)
        } else if place.uses.shortens || place.uses.must_be_small && self.recipe.flavor != Flavor::Positive {
            self.random.i128(1..=7)
        } else {
            self.integer(place, number)
        }
    }

    fn index(&mut self, place: &Place, number: Number, slot: Slot) -> i128 {
        let is_byte = number.bits == 8;
        let room = place.uses.limit.unwrap_or(if is_byte { 256 } else { self.shortest });
        let room = i128::from(room.max(1)).min(number.range().1 + 1);
        let least = i128::from(place.uses.is_text).min(room - 1);
        match self.recipe.flavor {
            Flavor::Repeated => self.random.i128(least..room.min(4)),
            Flavor::Chained => {
                let next = i128::from(slot.index) + self.random.i128(1..8);
                if next < room { next } else { -1 }
            }
            // Every other set may leave the array, for the code that guards against that.
            Flavor::NearConstants if !place.uses.constants.is_empty() => {
                let near = self.near_constant(place).unwrap_or(0);
                if self.recipe.seed.is_multiple_of(2) {
                    near
                } else {
                    near.clamp(0, place.uses.limit.map_or(1 << 20, |_| room - 1))
                }
            }
            _ => self.random.i128(least..room),
        }
    }

    fn integer(&mut self, place: &Place, number: Number) -> i128 {
        let (least, greatest) = number.range();
        let value = match self.recipe.flavor {
            Flavor::Modest | Flavor::Positive if place.uses.is_text => self.pick(TEXT).unwrap_or(b' ').into(),
            Flavor::Modest | Flavor::Chained => self.random.i128(1..=60.min(greatest.max(1))),
            Flavor::Repeated => self.random.i128(0..=3),
            Flavor::WholeRange => self.random.i128(least..=greatest),
            Flavor::HalfRange => self.random.i128(least..=greatest) >> (number.bits / 2),
            Flavor::NearConstants => self.near_constant(place).unwrap_or_else(|| self.random.i128(-2..=9)),
            Flavor::BothSigns => self.random.i128(least.max(-1000)..=greatest.min(1000)),
            Flavor::Positive => self.random.i128(1..=greatest.clamp(1, 1000)),
            Flavor::Extreme => self.pick(&[least, least + 1, -1, 0, 1, greatest - 1, greatest]).unwrap_or(0),
        };
        // A zero would end the string.
        if place.uses.is_text && value <= 0 && (value == 0 || least == 0) { b' '.into() } else { value }
    }

    fn near_constant(&mut self, place: &Place) -> Option<i128> {
        let has_own = !place.uses.constants.is_empty() && self.random.u32(..4) > 0;
        let constant = i128::from(self.pick(if has_own { &place.uses.constants } else { &self.survey.integers })?);
        let beyond = self.random.i128(0..=constant.abs().max(2));
        self.pick(&[0, 0, 0, 1, 1, -1, -1, beyond, -beyond]).map(|distance| constant + distance)
    }

    fn float(&mut self, place: &Place, number: Number, slot: Option<Slot>) -> f64 {
        let (unit, sign) = (self.random.f64(), if self.random.bool() { 1.0 } else { -1.0 });
        let mut of_exponent = |most: i32| sign * (1.0 + unit) * libm::exp2(self.random.i32(-most..=most).into());
        match (place.allowed, self.recipe.flavor) {
            (Some(Allowed::Floats(low, high)), _) => (low * (1.0 - unit) + high * unit).clamp(low, high),
            (Some(Allowed::Distinct), _) => {
                slot.map_or(unit, |slot| shuffled(slot.index, slot.count, self.recipe.seed) as f64)
            }
            // A step, a scale or a radius is more often positive.
            (_, Flavor::Modest) if slot.is_none() => 0.75 - 0.0625 * (self.small() - 1) as f64,
            (_, Flavor::Modest | Flavor::Chained) => sign * unit,
            (_, Flavor::Repeated) => self.pick(&[0.0, 0.5, 1.0, 2.0, -1.0]).unwrap_or(0.0),
            (_, Flavor::WholeRange) => of_exponent(if number.bits == 32 { 126 } else { 1022 }),
            (_, Flavor::HalfRange) => of_exponent(16),
            (_, Flavor::NearConstants) => {
                let constant = self.pick(&self.survey.floats).unwrap_or(0.0);
                let scale = if constant == 0.0 { 1.0 } else { constant.abs() };
                let distances = [0.0, scale / 1024.0, scale * unit, 4.0 * scale * unit, scale.sqrt() * unit];
                let around = if self.random.u32(..4) == 0 { 0.0 } else { constant };
                around + sign * self.pick(&distances).unwrap_or(0.0)
            }
            (_, Flavor::BothSigns) => sign * 1000.0 * unit,
            (_, Flavor::Positive) => 0.8 + 0.42 * unit,
            (_, Flavor::Extreme) => {
                let (tiny, huge) = if number.bits == 32 { (1e-42, f32::MAX.into()) } else { (1e-315, f64::MAX) };
                sign * self.pick(&[f64::NAN, f64::INFINITY, huge, tiny, unit, unit]).unwrap_or(0.0)
            }
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(self.random.u32(..choices.len().max(1) as u32) as usize).copied()
    }
}

/// Permutes the first `count` indices, and leaves the others.
fn shuffled(index: u64, count: u64, seed: u64) -> u64 {
    // A prime above any count has no factor in common with it.
    const PRIME: u128 = 2_654_435_761;
    if index < count { ((u128::from(index) * PRIME + u128::from(seed)) % u128::from(count)) as u64 } else { index }
}
