//! Lays a set of inputs out in an arena.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexMap;

use super::arena::{ALIGNMENT, Header, after_block, frame_word, global_word};
use super::model::Made;
use super::places::{Allowed, Form, Part, PlaceId};
use super::recipe::{Extent, Recipe};
use super::values::{Slot, Values};
use crate::harness::number::{Number, NumberKind, word};

/// Elements beyond the greatest size, for a stencil or an offset.
const SPARE: u64 = 16;
/// A long array repeats after so many numbers. It is a prime, so no row or group is like the next.
const PERIOD: u64 = 16381;
const MOST_SHOWN: usize = 12;

/// The inputs of one call for each recipe.
pub struct Image {
    pub bytes: Vec<u8>,
    arrays: Vec<Array>,
    /// The calls in words.
    pub calls: Vec<String>,
}

/// A block that a made pointer leads to.
struct Array {
    block: Range<usize>,
    element: PlaceId,
    extent: Extent,
    /// The offset that the pointer has.
    origin: usize,
}

/// The set would take more memory than it may.
struct TooLarge;

impl Image {
    /// `None` if the arrays would take more than `most_bytes`.
    pub fn new(made: &Made, recipes: &[Recipe], most_bytes: u64) -> Option<Self> {
        let header = (8 * global_word(made, made.globals.len())).next_multiple_of(ALIGNMENT);
        let mut image = Self { bytes: vec![0; header], arrays: Vec::new(), calls: Vec::new() };
        let mut pointers = Vec::new();
        for recipe in recipes {
            let values = Values::new(made, recipe);
            let (shown, ends) = (IndexMap::new(), Vec::new());
            Filler { made, recipe, values, image: &mut image, pointers: &mut pointers, most_bytes, shown, ends }
                .call()
                .ok()?;
        }
        let list = image.add_block(8 * (pointers.len() as u64 + 1), most_bytes).ok()?.start;
        pointers.iter().enumerate().for_each(|(index, &at)| image.set_word(list / 8 + index, at));
        let heap = image.bytes.len();
        let room: u64 = recipes.iter().map(|recipe| recipe.heap_bytes).sum();
        let total = Some(room.saturating_add(heap as u64)).filter(|&total| total <= most_bytes)? as usize;
        image.bytes.extend_from_slice(&vec![0; total - heap]);
        let words = [
            (Header::Bytes, total),
            (Header::Blocks, header),
            (Header::Heap, heap),
            (Header::Top, heap),
            (Header::Pointers, list),
        ];
        words.into_iter().for_each(|(word, value)| image.set_word(word as usize, value));
        Some(image)
    }

    fn set_word(&mut self, index: usize, value: usize) {
        self.bytes[8 * index..][..8].copy_from_slice(&(value as u64).to_le_bytes());
    }

    fn add_block(&mut self, bytes: u64, most_bytes: u64) -> Result<Range<usize>, TooLarge> {
        let start = self.bytes.len() + ALIGNMENT;
        if bytes.saturating_add(start as u64) > most_bytes {
            return Err(TooLarge);
        }
        let block = start..start + bytes as usize;
        self.bytes.extend_from_slice(&vec![0; after_block(&block) - self.bytes.len()]);
        self.set_word(start / 8 - 1, block.len());
        Ok(block)
    }

    /// The extents with room for an access at the offset `at`, through a pointer that came from the offset `root`.
    /// `None` if that is in no array that may grow.
    pub fn grown(&self, made: &Made, recipe: &Recipe, root: i64, at: i64) -> Option<BTreeMap<PlaceId, Extent>> {
        let holds_root =
            |array: &&Array| (array.block.start as i64 - ALIGNMENT as i64..=array.block.end as i64).contains(&root);
        let array = self.arrays.iter().find(holds_root).filter(|array| made.places[array.element].length.is_none())?;
        let element = made.places.flexible_member(array.element).map_or(array.element, |(_, tail)| tail);
        let distance = at.saturating_sub(array.origin as i64);
        let needed = (distance.unsigned_abs() / made.places[element].size.max(1) + 1).saturating_mul(2);
        let mut extents = recipe.extents.clone();
        if distance < 0 {
            let before = needed.max(4 * array.extent.before).min(1 << 40).next_multiple_of(ALIGNMENT as u64);
            extents.insert(array.element, Extent { before, ..array.extent });
            return Some(extents);
        }
        // Arrays of numbers that have the same length tend to need the same, and growing them together saves runs.
        let is_plain = |array: &Array| made.places[array.element].number().is_some_and(|number| number.bits > 8);
        let is_alike = |other: &Array| is_plain(array) && is_plain(other) && other.extent.after == array.extent.after;
        let after = needed.max(4 * array.extent.after);
        for other in self.arrays.iter().filter(|other| other.element == array.element || is_alike(other)) {
            extents.insert(other.element, Extent { after, ..other.extent });
        }
        Some(extents)
    }
}

/// Makes the inputs of one call.
struct Filler<'a> {
    made: &'a Made,
    recipe: &'a Recipe,
    values: Values<'a>,
    image: &'a mut Image,
    /// The offsets of all pointers that are not null.
    pointers: &'a mut Vec<usize>,
    most_bytes: u64,
    /// What to tell of each path.
    shown: IndexMap<&'a str, String>,
    /// The pointers to the ends of arrays, which wait for those arrays.
    ends: Vec<(PlaceId, usize)>,
}

/// The array that a value is in.
#[derive(Clone, Copy, Default)]
struct Context {
    /// Present if there are many of it.
    slot: Option<Slot>,
    /// The nearest array of records that link to each other.
    nodes: Option<Nodes>,
}

#[derive(Clone, Copy)]
struct Nodes {
    element: PlaceId,
    start: usize,
    slot: Slot,
}

impl<'a> Filler<'a> {
    fn call(mut self) -> Result<(), TooLarge> {
        let (made, callee) = (self.made, &self.made.callees[self.recipe.callee]);
        let frame = self.image.add_block(callee.frame_bytes, self.most_bytes)?.start;
        self.image.set_word(frame_word(self.recipe.callee), frame);
        for param in &callee.params {
            self.value(param.place, frame + param.offset as usize, Context::default())?;
        }
        for &index in &callee.survey.globals {
            let (global, entry) = (&made.globals[index], global_word(made, index));
            if word(&self.image.bytes, entry) != 0 {
                continue;
            }
            let copy = self.image.add_block(made.places[global.place].size, self.most_bytes)?.start;
            self.image.set_word(entry, copy);
            if global.is_input {
                self.image.set_word(entry + 1, 1);
                self.value(global.place, copy, Context::default())?;
            }
        }
        for (place, at) in std::mem::take(&mut self.ends) {
            self.end_pointer(place, at);
        }
        let mut shown: Vec<_> =
            self.shown.iter().take(MOST_SHOWN).map(|(path, value)| format!("{path} = {value}")).collect();
        shown.extend((self.shown.len() > MOST_SHOWN).then(|| "…".to_owned()));
        self.image.calls.push(format!("{}({})", callee.name, shown.join(", ")));
        Ok(())
    }

    fn show(&mut self, place: PlaceId, text: impl FnOnce() -> String) {
        self.shown.entry(&self.made.places[place].path).or_insert_with(text);
    }

    fn value(&mut self, id: PlaceId, at: usize, context: Context) -> Result<(), TooLarge> {
        let place = &self.made.places[id];
        match place.form {
            Form::Number(number) => {
                let bits = self.values.draw(id, number, context.slot);
                number.write(&mut self.image.bytes, at, bits);
                if context.slot.is_none() {
                    self.show(id, || number.show(bits));
                }
            }
            Form::Array { element, length } => {
                if context.slot.is_none() && length > 0 {
                    self.show(id, || describe(self.made, element, length));
                }
                self.elements(Part { place: element, offset: at as u64, count: length }, 0, context)?;
            }
            Form::Record(ref members) => {
                for member in members {
                    self.value(member.place, at + member.offset as usize, context)?;
                }
            }
            Form::Pointer(_) if place.uses.ends.is_some() && context.slot.is_none() => self.ends.push((id, at)),
            Form::Pointer(element) if !matches!(self.made.places[element].form, Form::Opaque) => {
                let origin = self.array(element, context)?;
                self.point(at, origin);
            }
            Form::Link { to, rank } => self.link(to, rank, at, context),
            Form::Pointer(_) | Form::Opaque => {}
        }
        Ok(())
    }

    /// `before` of the elements lie before the one that counts as the first.
    fn elements(
        &mut self,
        Part { place: id, offset, count }: Part,
        before: u64,
        outer: Context,
    ) -> Result<(), TooLarge> {
        let (place, start) = (&self.made.places[id], offset as usize);
        let size = place.size as usize;
        let repeats =
            !place.has_pointers && !self.values.depends_on_slot(&self.made.places[self.made.places.leaf_at(id, 0)]);
        let period = if repeats { (PERIOD * 8 / place.size.max(8)).max(1) | 1 } else { count };
        for index in 0..count.min(period) {
            let slot = Slot { index: index.saturating_sub(before), count: count - before };
            let has_links = place.has_pointers && matches!(place.form, Form::Record(_)) && place.uses.is_indexed;
            let nodes = has_links.then_some(Nodes { element: id, start: start + before as usize * size, slot });
            let context = Context { slot: (count > 1).then_some(slot).or(outer.slot), nodes: nodes.or(outer.nodes) };
            self.value(id, start + index as usize * size, context)?;
        }
        for first in (period..count).step_by(period.max(1) as usize) {
            let bytes = (count - first).min(period) as usize * size;
            self.image.bytes.copy_within(start..start + bytes, start + first as usize * size);
        }
        if let Some(number) = place.number().filter(|_| place.uses.is_text && count > 1) {
            number.write(&mut self.image.bytes, start + (count - 1) as usize * size, 0);
        }
        Ok(())
    }

    /// Makes what a pointer points to, and gives the pointer's offset.
    fn array(&mut self, element: PlaceId, context: Context) -> Result<usize, TooLarge> {
        let places = &self.made.places;
        let (place, extent) = (&places[element], self.extent(element, context));
        let count = extent.before.saturating_add(extent.after);
        let bytes = match places.flexible_member(element) {
            Some((_, tail)) => places[tail].size.saturating_mul(count).saturating_add(place.size),
            None => place.size.saturating_mul(count),
        };
        let block = self.image.add_block(bytes, self.most_bytes)?;
        let origin = block.start + (extent.before * place.size) as usize;
        if context.slot.is_none() && (count > 1 || place.number().is_some()) {
            self.show(element, || describe(self.made, element, extent.after));
        }
        for part in places.parts(element, bytes) {
            self.elements(
                Part { offset: part.offset + block.start as u64, ..part },
                extent.before.min(part.count),
                context,
            )?;
        }
        // A loop that runs to a sentinel finds one at the end.
        let is_plain = place.allowed.is_none() && place.length.is_none() && !place.uses.brackets;
        if let Some(number) = place.number().filter(|number| !number.is_float() && is_plain && count > SPARE) {
            number.write(&mut self.image.bytes, block.end - place.size as usize, 0);
        }
        self.image.arrays.push(Array { block, element, extent, origin });
        Ok(origin)
    }

    fn extent(&self, element: PlaceId, context: Context) -> Extent {
        /// Where there are many arrays, each starts short, and grows if the code needs more.
        const AMONG_MANY: u64 = 300;
        let (places, longest) = (&self.made.places, self.values.longest);
        let place = &places[element];
        let is_array = place.uses.is_indexed || place.number().is_some() || places.flexible_member(element).is_some();
        let after = match place.length {
            Some(length) => length,
            None if self.recipe.extents.contains_key(&element) => return self.recipe.extents[&element],
            None if !is_array => 1,
            None if place.uses.reach > 0 && place.number().is_none() => place.uses.reach,
            None if context.slot.is_some() => longest.min(AMONG_MANY).max(place.uses.reach).saturating_add(SPARE),
            None => longest.max(place.uses.reach).saturating_add(SPARE),
        };
        Extent { before: 0, after }
    }

    /// With one link, the records form a list; with more, a tree. A link back up, such as `prev`, would make it one too.
    fn link(&mut self, to: PlaceId, rank: u64, at: usize, context: Context) {
        let Some(Nodes { start, slot, .. }) = context.nodes.filter(|nodes| nodes.element == to) else { return };
        let places = &self.made.places;
        let links = places
            .ids()
            .skip_while(|&id| id != to)
            .map(|id| &places[id])
            .take_while(|place| place.path.starts_with(&places[to].path));
        let links =
            links.filter(|place| matches!(place.form, Form::Link { to: other, .. } if other == to)).count() as u64;
        let child = slot.index * links + rank + 1;
        if child < slot.count {
            self.point(at, start + (child * places[to].size) as usize);
        }
    }

    fn end_pointer(&mut self, id: PlaceId, at: usize) {
        let places = &self.made.places;
        let Some(Form::Pointer(element)) = places[id].uses.ends.map(|start| &places[start].form) else { return };
        let Some(array) = self.image.arrays.iter().rfind(|array| array.element == *element) else { return };
        let count = self.values.size(id).min(array.extent.after);
        self.point(at, array.origin + (count * places[*element].size) as usize);
        self.show(id, || format!("{} + {count}", places[*element].path));
    }

    fn point(&mut self, at: usize, to: usize) {
        Number::new(NumberKind::Unsigned, self.made.pointer_bytes).write(&mut self.image.bytes, at, to as u64);
        self.pointers.push(at);
    }
}

/// An array's type, such as `float[61][4]`, and what is special about its values.
fn describe(made: &Made, mut element: PlaceId, length: u64) -> String {
    let mut dimensions = format!("[{length}]");
    while let Form::Array { element: inner, length } = made.places[element].form {
        dimensions += &format!("[{length}]");
        element = inner;
    }
    let place = &made.places[element];
    let name = match &place.form {
        Form::Number(_) if place.uses.is_text => "char".to_owned(),
        Form::Number(number) => number.type_name(),
        Form::Record(_) => "struct".to_owned(),
        _ => "pointer".to_owned(),
    };
    let contents = match place.allowed {
        Some(Allowed::Integers(low, high)) => format!(" in {low}..{high}"),
        Some(Allowed::Floats(low, high)) => format!(" in {low}..{high}"),
        Some(Allowed::Distinct) => " of distinct values".to_owned(),
        None if place.uses.brackets => " of rising offsets".to_owned(),
        None if place.uses.lengthens => " of sizes".to_owned(),
        None if place.uses.is_subscript => " of indices".to_owned(),
        None if place.uses.is_text => " of text".to_owned(),
        None => String::new(),
    };
    name + &dimensions + &contents
}
