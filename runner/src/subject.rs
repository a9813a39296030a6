//! What is tuned, with the builds of its alternatives.

use serde::{Deserialize, Serialize};

use crate::as_base64;

/// One loop, or the whole program where the language has no pragma.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub function: Option<String>,
    pub line: Option<u32>,
    pub planned: Setting,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setting {
    pub text: String,
    pub estimate: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variant {
    pub setting: Setting,
    #[serde(with = "as_base64")]
    pub object: Vec<u8>,
}
