//! The playground's built files. A release binary holds them; a debug one reads them from the checkout.

use askama::Template;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};
use rust_embed::Embed;

use super::{ErrorPage, render};
use crate::problem::Problem;

#[derive(Embed)]
#[folder = "../web/dist"]
#[allow_missing = true]
struct Built;

#[derive(Template)]
#[template(path = "no_playground.html")]
struct NoPlayground;

pub async fn index() -> Response {
    file("index.html", "no-cache").unwrap_or_else(|| render(&NoPlayground).into_response())
}

/// Each asset's name holds a hash of its contents.
pub async fn asset(uri: Uri) -> Result<Response, ErrorPage> {
    let path = Some(uri.path().trim_start_matches('/')).filter(|path| !path.contains(".."));
    let found = path.and_then(|path| file(path, "public, max-age=31536000, immutable"));
    Ok(found.ok_or_else(|| Problem::not_found("file"))?)
}

fn file(path: &str, caching: &str) -> Option<Response> {
    let file = Built::get(path)?;
    let headers =
        [(header::CONTENT_TYPE, file.metadata.mimetype().to_owned()), (header::CACHE_CONTROL, caching.to_owned())];
    Some((headers, file.data).into_response())
}
