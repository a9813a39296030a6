//! The playground's built files. A release binary holds them; a debug one reads them from the checkout.

use askama::Template;
use axum::http::{HeaderMap, Uri, header};
use axum::response::{IntoResponse, Response};
use rust_embed::Embed;

use super::{ErrorPage, render};
use crate::problem::Problem;

const FOR_EVER: &str = "public, max-age=31536000, immutable";

#[derive(Embed)]
#[folder = "../web/dist"]
#[allow_missing = true]
struct Built;

#[derive(Template)]
#[template(path = "no_playground.html")]
struct NoPlayground {
    cause: &'static str,
}

/// Why this binary has no playground, if it has none. The build script leaves the cause.
pub fn cause_of_absence() -> Option<&'static str> {
    Built::get("index.html").is_none().then_some(option_env!("PLAYGROUND_FAILURE").unwrap_or("it was not built"))
}

pub async fn index() -> Response {
    let apology = || render(&NoPlayground { cause: cause_of_absence().unwrap_or_default() }).into_response();
    file("index.html", "no-cache").unwrap_or_else(apology)
}

/// Each asset's name holds a hash of its contents.
pub async fn asset(uri: Uri, request: HeaderMap) -> Result<Response, ErrorPage> {
    let path = Some(uri.path().trim_start_matches('/')).filter(|path| !path.contains(".."));
    let found = path.and_then(|path| brotli_copy(path, &request).or_else(|| file(path, FOR_EVER)));
    Ok(found.ok_or_else(|| Problem::not_found("file"))?)
}

/// The build leaves `NAME.br` beside each large asset.
fn brotli_copy(path: &str, request: &HeaderMap) -> Option<Response> {
    let accepted = request.get(header::ACCEPT_ENCODING)?.to_str().ok()?;
    accepted.split(',').find(|encoding| encoding.trim() == "br")?;
    let compressed = Built::get(&format!("{path}.br"))?;
    let headers = [
        (header::CONTENT_TYPE, Built::get(path)?.metadata.mimetype().to_owned()),
        (header::CONTENT_ENCODING, "br".to_owned()),
        (header::VARY, header::ACCEPT_ENCODING.to_string()),
        (header::CACHE_CONTROL, FOR_EVER.to_owned()),
    ];
    Some((headers, compressed.data).into_response())
}

fn file(path: &str, caching: &str) -> Option<Response> {
    let file = Built::get(path)?;
    let headers =
        [(header::CONTENT_TYPE, file.metadata.mimetype().to_owned()), (header::CACHE_CONTROL, caching.to_owned())];
    Some((headers, file.data).into_response())
}
