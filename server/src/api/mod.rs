//! The REST routes, and the OpenAPI document that is generated from them.

mod benchmarks;
mod compile;
pub mod extract;
mod leases;
mod snippets;
mod status;

use std::time::Duration;

use axum::Router;
use axum::http::{Method, StatusCode, header};
use axum::middleware::from_fn_with_state;
use axum::response::IntoResponse;
use tower_http::cors::{Any, CorsLayer};
use tower_http::csrf::{CsrfLayer, ProtectionError};
use utoipa::OpenApi;
use utoipa::openapi::{ContentBuilder, HeaderBuilder, Ref, ResponseBuilder};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::app::App;
use crate::guards;
use crate::problem::{self, Problem};

#[derive(OpenApi)]
#[openapi(info(title = "Lanewise", version = "1"), components(schemas(Problem)))]
struct Document;

/// The routes that store or run something.
fn submissions() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(benchmarks::submit)).routes(routes!(snippets::share))
}

fn queries() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(compile::compile))
        .routes(routes!(benchmarks::benchmark))
        .routes(routes!(benchmarks::events))
        .routes(routes!(snippets::snippet))
        .routes(routes!(status::workers))
        .routes(routes!(status::targets))
        .routes(routes!(status::openapi))
}

/// The routes for the operator's tools, which are not rate-limited.
fn probes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(status::health)).routes(routes!(status::metrics))
}

pub fn router(app: &App) -> Result<Router<App>, String> {
    let mut same_site = CsrfLayer::new();
    for origin in &app.settings.allow_origin {
        same_site =
            same_site.add_trusted_origin(origin).map_err(|error| format!("--allow-origin {origin}: {error}"))?;
    }
    let same_site = same_site.with_rejection_response(|_: ProtectionError| {
        let detail = "pages of other sites may not submit here; the operator can name one with --allow-origin";
        Problem::new(StatusCode::FORBIDDEN, detail).into_response()
    });
    let cors = CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([header::CONTENT_TYPE])
        .expose_headers([header::RETRY_AFTER, header::LOCATION])
        .max_age(Duration::from_secs(3600));

    let submissions =
        Router::from(submissions()).route_layer(from_fn_with_state(app.clone(), guards::limit_submissions));
    let queries = Router::from(queries()).route_layer(from_fn_with_state(app.clone(), guards::limit_requests));
    let leases = leases::router().route_layer(from_fn_with_state(app.clone(), guards::check_worker_token));
    let public = submissions.route_layer(same_site).merge(queries).method_not_allowed_fallback(wrong_method);
    Ok(public.layer(cors).merge(probes()).merge(leases))
}

pub async fn wrong_method() -> Problem {
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take that method")
}

/// The OpenAPI document.
pub fn openapi_json() -> String {
    let routes = OpenApiRouter::with_openapi(Document::openapi()).merge(queries()).merge(submissions()).merge(probes());
    let mut document = routes.into_openapi();
    document.info.license = None;
    document.info.description = Some(DESCRIPTION.to_owned());
    for (path, item) in &mut document.paths.paths {
        let operations = [(&mut item.get, false), (&mut item.post, true)];
        for (operation, has_body) in operations.into_iter().filter_map(|(it, body)| Some((it.as_mut()?, body))) {
            let applies = |status: u16| match status {
                400 | 408 | 413 | 415 | 422 => has_body,
                404 => path.contains("{id}"),
                429 => path.starts_with("/api/"),
                _ => true,
            };
            let refusals = REFUSALS.into_iter().filter(|&(status, _)| applies(status));
            operation
                .responses
                .responses
                .extend(refusals.map(|(status, text)| (status.to_string(), refusal(status, text).into())));
        }
    }
    serde_json::to_string_pretty(&document).unwrap_or_default() + "\n"
}

const DESCRIPTION: &str = "Compile C or Haskell to SIMD code, see why each value is uniform or varying, and get verified timings from each kind of CPU.";

const REFUSALS: [(u16, &str); 9] = [
    (400, "The body is not JSON, or a query parameter is wrong"),
    (403, "The request comes from another site's page, or names another host"),
    (404, "There is no such thing"),
    (408, "The body came too slowly"),
    (413, "The source is over the limit"),
    (415, "The body's type is wrong"),
    (422, "A field is wrong, or the request passed a limit"),
    (429, "The client is over its rate limit"),
    (503, "A queue is full, or the database is away"),
];

fn refusal(status: u16, description: &str) -> ResponseBuilder {
    let content = ContentBuilder::new().schema(Some(Ref::from_schema_name("Problem"))).build();
    let response = ResponseBuilder::new().description(description).content(problem::MEDIA_TYPE, content);
    match status {
        429 | 503 => response.header("Retry-After", HeaderBuilder::new().description(Some("Seconds to wait")).build()),
        _ => response,
    }
}
