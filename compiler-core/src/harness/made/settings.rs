//! The sizes and ranges that the user sets: `n = 1000`, `x = -1..1`, `a[4096]`, `a[4096] = 0..9` or `at = distinct`.

use super::places::{Allowed, Form, PlaceId, Places};

const COMMENT: &str = "// inputs:";

struct Setting<'a> {
    name: String,
    length: Option<u64>,
    values: Option<&'a str>,
}

/// Applies the source's comments, and then `given`. Returns the places that were set, and warnings: a comment may be
/// mere prose, so one that is not understood is no error.
pub fn apply(places: &mut Places, source: &str, given: &[String]) -> Result<(Vec<PlaceId>, Vec<String>), String> {
    let (mut set, mut warnings) = (Vec::new(), Vec::new());
    for (line, text) in (1..).zip(source.lines()) {
        let Some((_, list)) = text.split_once(COMMENT).filter(|(_, list)| list.contains(['=', '['])) else { continue };
        for item in list.split(',') {
            match apply_one(places, item.trim()) {
                Ok(named) => set.extend(named),
                Err(error) => warnings.push(format!("line {line}: {error}")),
            }
        }
    }
    for item in given.iter().flat_map(|list| list.split(',')) {
        set.extend(apply_one(places, item.trim())?);
    }
    Ok((set, warnings))
}

fn apply_one(places: &mut Places, text: &str) -> Result<Vec<PlaceId>, String> {
    let refuse = |cause: String| format!("`{text}` cannot be set: {cause}");
    let forms = "write NAME=VALUE, NAME=LOW..HIGH, NAME=distinct or NAME[LENGTH]";
    let Setting { name, length, values } = parse(text).ok_or_else(|| refuse(forms.to_owned()))?;
    let is_named = |path: &str| path.strip_suffix(&name).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
    let named: Vec<_> = places.ids().filter(|&id| is_named(&places[id].path)).collect();
    if named.is_empty() {
        return Err(refuse(format!("no parameter, global or member that the loops use is named `{name}`")));
    }
    if length.is_some() {
        let pointee = |&id: &PlaceId| if let Form::Pointer(to) = places[id].form { Some(to) } else { None };
        let inner: Vec<_> = named.iter().filter_map(pointee).collect();
        let outermost: Vec<_> = named.iter().filter(|id| !inner.contains(id)).filter_map(pointee).collect();
        if outermost.is_empty() {
            return Err(refuse(format!("`{name}` is no pointer")));
        }
        outermost.into_iter().for_each(|element| places[element].length = length);
    }
    if let Some(values) = values {
        let numbers: Vec<_> = named.iter().filter_map(|&id| Some((id, places[id].number()?))).collect();
        if numbers.is_empty() {
            return Err(refuse(format!("`{name}` holds no numbers of its own; name a member")));
        }
        for (id, number) in numbers {
            let allowed = allowed(values, number.is_float()).ok_or_else(|| refuse(forms.to_owned()))?;
            let (least, greatest) = number.range();
            if matches!(allowed, Allowed::Integers(low, high) if low < least || high > greatest) {
                return Err(refuse(format!("`{name}` holds integers from {least} to {greatest}")));
            }
            places[id].allowed = Some(allowed);
        }
    }
    Ok(named)
}

fn parse(text: &str) -> Option<Setting<'_>> {
    let (target, values) = text.split_once('=').map_or((text, None), |(target, values)| (target, Some(values.trim())));
    let (name, length) = match target.trim().split_once('[') {
        Some((name, length)) => (name, Some(length.strip_suffix(']')?.trim().parse().ok().filter(|&it| it > 0)?)),
        None => (target, None),
    };
    let name = name.trim().replace("->", ".");
    (!name.is_empty() && (length.is_some() || values.is_some())).then_some(Setting { name, length, values })
}

fn allowed(text: &str, is_float: bool) -> Option<Allowed> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    if text == "distinct" {
        Some(Allowed::Distinct)
    } else if is_float {
        let (low, high) = (float(low)?, float(high)?);
        (low <= high).then_some(Allowed::Floats(low, high))
    } else {
        let (low, high) = (integer(low)?, integer(high)?);
        (low <= high).then_some(Allowed::Integers(low, high))
    }
}

fn float(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// In decimal or hexadecimal, or as `1e6`.
fn integer(text: &str) -> Option<i128> {
    let whole_float = || float(text).filter(|value| value.fract() == 0.0).map(|value| value as i128);
    match text.trim().strip_prefix("0x") {
        Some(digits) => i128::from_str_radix(digits, 16).ok(),
        None => text.trim().parse().ok().or_else(whole_float),
    }
}
