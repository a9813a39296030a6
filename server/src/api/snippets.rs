//! Shared sources.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;

use super::extract::{self, Body};
use crate::app::App;
use crate::model::{CompileRequest, Created};
use crate::problem::Problem;
use crate::store::Id;

/// Share a snippet
///
/// The id is a hash of the source and the options, so the same snippet always gets the same one. Its page is `/s/{id}`.
#[utoipa::path(
    post, path = "/api/v1/snippets", tag = "Snippets", request_body = CompileRequest,
    responses((status = 201, description = "It is stored", body = Created)),
)]
pub async fn share(State(app): State<App>, Body(snippet): Body<CompileRequest>) -> Result<impl IntoResponse, Problem> {
    extract::check_size(&snippet.program, &app)?;
    let id = app.store.add_snippet(&snippet).await?;
    Ok((StatusCode::CREATED, [(header::LOCATION, format!("/api/v1/snippets/{id}"))], Json(Created { id })))
}

/// Read a snippet
#[utoipa::path(
    get, path = "/api/v1/snippets/{id}", tag = "Snippets", params(("id" = String, Path)),
    responses((status = 200, description = "What was shared", body = CompileRequest)),
)]
pub async fn snippet(State(app): State<App>, id: Id) -> Result<Json<CompileRequest>, Problem> {
    app.store.snippet(&id).await?.map(Json).ok_or_else(|| Problem::not_found("snippet"))
}
