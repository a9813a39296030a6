//! Reads requests, and refuses the bad ones with a [`Problem`].

use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use runner::size_text;
use serde::de::DeserializeOwned;
use serde_json::error::Category;

use crate::app::{App, Shared};
use crate::model::Program;
use crate::problem::Problem;
use crate::store::Id;

const BODY_PATIENCE: Duration = Duration::from_secs(30);

/// As axum's, but within the service's limits.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned> FromRequest<App> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &App) -> Result<Self, Problem> {
        if !is_json(request.headers()) {
            return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "send `Content-Type: application/json`"));
        }
        serde_json::from_slice(&bytes(request, app).await?).map(Self).map_err(|error| match error.classify() {
            Category::Data => Problem::unprocessable(error.to_string()),
            _ => Problem::new(StatusCode::BAD_REQUEST, format!("the body is not JSON: {error}")),
        })
    }
}

pub fn is_json(headers: &HeaderMap) -> bool {
    let media_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
    media_type.is_some_and(|name| name.trim().eq_ignore_ascii_case("application/json"))
}

/// The body may be larger than the source in it, since JSON escapes quotes and line ends.
pub async fn bytes(request: Request, app: &Shared) -> Result<Bytes, Problem> {
    let most = 2 * app.settings.limits.source_bytes() + (64 << 10);
    let announced = request.headers().get(header::CONTENT_LENGTH).and_then(|it| it.to_str().ok()?.parse().ok());
    if announced.is_some_and(|length: usize| length > most) {
        return Err(too_large(app));
    }
    let read = tokio::time::timeout(BODY_PATIENCE, axum::body::to_bytes(request.into_body(), most)).await;
    let slow = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, format!("the body took over {BODY_PATIENCE:?}"));
    read.map_err(slow)?.map_err(|_| too_large(app))
}

fn too_large(app: &Shared) -> Problem {
    let limit = size_text(app.settings.limits.source_bytes() as u64);
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format!("the source is over the limit of {limit}"))
}

pub fn check_size(program: &Program, app: &Shared) -> Result<(), Problem> {
    let defines: usize = program.defines.iter().map(|define| define.len() + 1).sum();
    if program.source.len() + defines > app.settings.limits.source_bytes() {
        return Err(too_large(app));
    }
    Ok(())
}

/// The id in the path. Nothing has a malformed one, so that is a 404.
impl FromRequestParts<App> for Id {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        Path::from_request_parts(parts, app).await.map(|Path(id)| id).map_err(|_| Problem::not_found("id"))
    }
}
