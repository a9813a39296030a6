//! The options whose values come from a short list, which the OpenAPI document spells out.

use compiler_core::{MAX_WIDTH, Target};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, Type};

/// A target, or `native`: the widest that the server's own processor runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "&'static str")]
pub struct TargetName(Option<Target>);

impl TargetName {
    pub(crate) fn resolve(self) -> Target {
        self.0.unwrap_or_else(runner::native_target)
    }
}

impl From<Target> for TargetName {
    fn from(target: Target) -> Self {
        Self(Some(target))
    }
}

impl From<TargetName> for &'static str {
    fn from(name: TargetName) -> Self {
        name.0.map_or("native", Target::name)
    }
}

impl TryFrom<String> for TargetName {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if text == "native" { Ok(Self(None)) } else { text.parse().map(Target::into).map_err(|list| list + ", native") }
    }
}

impl utoipa::PartialSchema for TargetName {
    fn schema() -> RefOr<Schema> {
        let names = ["native"].into_iter().chain(Target::ALL.iter().map(|target| target.name()));
        let description = "A target, or `native`: the widest that the server's own processor runs.";
        ObjectBuilder::new().schema_type(Type::String).description(Some(description)).enum_values(Some(names)).into()
    }
}

impl ToSchema for TargetName {}

/// A number of lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub struct Width(u32);

impl From<Width> for u32 {
    fn from(width: Width) -> Self {
        width.0
    }
}

impl TryFrom<u32> for Width {
    type Error = String;

    fn try_from(lanes: u32) -> Result<Self, String> {
        let fits = lanes.is_power_of_two() && lanes <= MAX_WIDTH;
        fits.then_some(Self(lanes)).ok_or_else(|| format!("`width` is a power of two, from 1 to {MAX_WIDTH}"))
    }
}

impl utoipa::PartialSchema for Width {
    fn schema() -> RefOr<Schema> {
        let widths = (0..=MAX_WIDTH.ilog2()).map(|power| 1_u32 << power);
        ObjectBuilder::new()
            .schema_type(Type::Integer)
            .description(Some("A number of lanes."))
            .enum_values(Some(widths))
            .into()
    }
}

impl ToSchema for Width {}
