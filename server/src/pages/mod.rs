//! The pages that the server renders. They need no JavaScript.

pub mod playground;
mod reference;

use askama::Template;
use axum::extract::State;
use axum::http::{Uri, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Router, middleware};
use compiler_core::report::Report;
use runner::{Interval, duration_text};

use crate::app::App;
use crate::compile::child::Order;
use crate::guards;
use crate::model::{Benchmark, CompileRequest, Program};
use crate::problem::Problem;
use crate::store::Id;

pub fn router(app: &App) -> Router<App> {
    let style = async || ([(header::CONTENT_TYPE, "text/css; charset=utf-8")], include_str!("../../static/pages.css"));
    Router::new()
        .route("/s/{id}", get(snippet))
        .route("/b/{id}", get(benchmark))
        .route("/api", get(reference::page))
        .route_layer(middleware::from_fn_with_state(app.clone(), guards::limit_requests))
        .route("/pages.css", get(style))
        .route("/", get(playground::index))
        .route("/assets/{*path}", get(playground::asset))
}

fn render(page: &impl Template) -> Result<Html<String>, ErrorPage> {
    Ok(Html(page.render().map_err(Problem::internal)?))
}

#[derive(Template)]
#[template(path = "error.html")]
pub struct ErrorPage {
    problem: Problem,
}

impl<T: Into<Problem>> From<T> for ErrorPage {
    fn from(problem: T) -> Self {
        Self { problem: problem.into() }
    }
}

impl IntoResponse for ErrorPage {
    fn into_response(self) -> Response {
        (self.problem.status(), Html(self.render().unwrap_or_default())).into_response()
    }
}

pub async fn not_found(uri: Uri) -> Response {
    match uri.path().starts_with("/api/") {
        true => Problem::not_found("route").into_response(),
        false => ErrorPage::from(Problem::not_found("page")).into_response(),
    }
}

#[derive(Template)]
#[template(path = "snippet.html")]
struct SnippetPage {
    id: String,
    program: Program,
    /// Or why there is none.
    report: Result<Report, String>,
}

async fn snippet(State(app): State<App>, id: Result<Id, Problem>) -> Result<Html<String>, ErrorPage> {
    let id = id?;
    let program = app.store.snippet(&id).await?.ok_or_else(|| Problem::not_found("snippet"))?.program;
    let order = Order::Compile(CompileRequest { program: program.clone(), emit: Vec::new() });
    let report = app.compilers.run(&order, &app.metrics).await.map_err(|problem| problem.detail);
    let report = report.and_then(|json| serde_json::from_slice(&json).map_err(|error| error.to_string()));
    render(&SnippetPage { id: id.text(), program, report })
}

#[derive(Template)]
#[template(path = "benchmark.html")]
struct BenchmarkPage<'a> {
    benchmark: &'a Benchmark,
    program: &'a Program,
}

impl BenchmarkPage<'_> {
    fn time(&self, seconds: &Interval) -> String {
        duration_text(seconds.median)
    }

    /// A speed-up's place on the chart, in percent. All the page's charts have one scale.
    fn place(&self, speedup: &f64) -> String {
        let results = || self.benchmark.results.iter();
        let contenders = results().flat_map(|result| &result.contenders).map(|it| it.speedup.high);
        let trials = results().flat_map(|result| &result.tuning).flat_map(|it| &it.trials).map(|it| it.speedup.high);
        format!("{:.1}%", 99.0 * speedup / contenders.chain(trials).fold(1.0, f64::max))
    }
}

async fn benchmark(State(app): State<App>, id: Result<Id, Problem>) -> Result<Html<String>, ErrorPage> {
    let benchmark = app.store.benchmark(&id?).await?.ok_or_else(|| Problem::not_found("benchmark"))?;
    render(&BenchmarkPage { benchmark: &benchmark, program: &benchmark.request.program })
}

impl Program {
    /// The options that were chosen, as the command line would take them.
    fn flags(&self) -> Vec<String> {
        let named = [
            self.target.map(|target| format!("--target {}", <&str>::from(target))),
            self.backend.map(|backend| format!("--backend {backend}")),
            self.width.map(|width| format!("--width {}", u32::from(width))),
            self.fast_math.then(|| "--fast-math".to_owned()),
        ];
        named.into_iter().flatten().chain(self.defines.iter().map(|define| format!("-D{define}"))).collect()
    }
}
