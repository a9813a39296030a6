//! `POST /api/v1/compile`.

use axum::extract::{FromRequest, Query, Request, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use compiler_core::{Backend, Emit, EmitError, Language, Target};

use super::extract::{self, Body};
use crate::app::App;
use crate::compile::child::Order;
use crate::model::{CompileRequest, CompileResponse, TargetName, Width};
use crate::problem::Problem;

/// Compile a source
///
/// Gives the report and the artifacts. Errors in the source are `diagnostics` in a 200. A body of any type but JSON is
/// the source itself, and the options are then query parameters.
#[utoipa::path(
    post, path = "/api/v1/compile", tag = "Compile",
    params(
        ("language" = Option<Language>, Query, nullable = false),
        ("target" = Option<TargetName>, Query, nullable = false),
        ("backend" = Option<Backend>, Query, nullable = false),
        ("width" = Option<Width>, Query, nullable = false),
        ("fast_math" = Option<bool>, Query, nullable = false),
        ("defines" = Option<Vec<String>>, Query, nullable = false, description = "Repeated"),
        ("emit" = Option<Vec<Emit>>, Query, nullable = false, description = "Repeated, or joined by commas"),
    ),
    request_body(content((CompileRequest = "application/json"), (String = "text/plain"))),
    responses((status = 200, description = "The report", body = CompileResponse)),
)]
pub async fn compile(State(app): State<App>, request: Request) -> Result<impl IntoResponse, Problem> {
    let bad_query = |detail| Problem::new(StatusCode::BAD_REQUEST, detail);
    let Query(query) = Query::<Vec<_>>::try_from_uri(request.uri()).map_err(|error| bad_query(error.body_text()))?;
    let mut order = if extract::is_json(request.headers()) {
        Body::from_request(request, &app).await?.0
    } else {
        let has_type = request.headers().contains_key(header::CONTENT_TYPE);
        let text = extract::bytes(request, &app).await?;
        if text.is_empty() && !has_type {
            return Err(Problem::new(StatusCode::BAD_REQUEST, "there is no body: send the source, as text or in JSON"));
        }
        let mut order = CompileRequest::default();
        order.program.source = compiler_core::decode_source(&text);
        order
    };
    query.into_iter().try_for_each(|(name, value)| set_option(&mut order, name, value)).map_err(bad_query)?;
    extract::check_size(&order.program, &app)?;
    if order.emit.iter().any(|emit| matches!(emit, Emit::Wasm | Emit::Wat)) {
        order.program.target.get_or_insert(Target::WasmSimd128.into());
    }
    let target = order.program.target.unwrap_or_default().resolve();
    if let Some(&emit) = order.emit.iter().find(|emit| !emit.suits(target)) {
        return Err(Problem::unprocessable(EmitError::WrongTarget(emit, target).to_string()));
    }
    let json = app.compilers.run(&Order::Compile(order), &app.metrics).await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], json))
}

fn set_option(order: &mut CompileRequest, name: String, value: String) -> Result<(), String> {
    let program = &mut order.program;
    match name.as_str() {
        "language" => program.language = Some(value.parse()?),
        "target" => program.target = Some(value.try_into()?),
        "backend" => program.backend = Some(value.parse()?),
        "width" => program.width = Some(value.parse().unwrap_or(0).try_into()?),
        "fast_math" => program.fast_math = value.parse().map_err(|_| "`fast_math` is true or false")?,
        "defines" => program.defines.push(value),
        "emit" => order.emit.extend(value.split(',').map(str::parse).collect::<Result<Vec<Emit>, _>>()?),
        _ => return Err(format!("there is no query parameter `{name}`")),
    }
    Ok(())
}
