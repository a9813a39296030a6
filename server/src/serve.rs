//! Starts the server, and stops it without losing work.

use std::io::Write;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use axum::serve::ListenerExt;
use axum::{Router, middleware};
use tokio::net::TcpListener;
use tokio::sync::watch;
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;

use crate::app::{App, Phase, Shared};
use crate::compile::Compilers;
use crate::metrics::Metrics;
use crate::rate_limit::RateLimit;
use crate::settings::ServeSettings;
use crate::shutdown::Signals;
use crate::store::{Id, Store};
use crate::worker::Worker;
use crate::{api, guards, logging, pages, queue, request_log};

/// Serves until SIGINT or SIGTERM.
pub fn serve(settings: ServeSettings) -> Result<(), String> {
    logging::start(settings.common.log_format);
    let runtime = tokio::runtime::Runtime::new().map_err(|error| format!("cannot start threads: {error}"))?;
    let outcome = runtime.block_on(run(settings));
    runtime.shutdown_background();
    outcome
}

async fn run(settings: ServeSettings) -> Result<(), String> {
    let mut signals = Signals::new()?;
    let cannot_listen = |error| format!("cannot listen on {}: {error}; choose another with --listen", settings.listen);
    let listener = TcpListener::bind(settings.listen).await.map_err(cannot_listen)?;
    let address = listener.local_addr().map_err(cannot_listen)?;
    let app = Arc::new(Shared {
        store: Store::open(settings.database.as_deref()).await?,
        compilers: Compilers::new(&settings.limits),
        metrics: Metrics::new(),
        request_rate: RateLimit::new(settings.limits.request_rate),
        submit_rate: RateLimit::new(settings.limits.submit_rate),
        local_token: Id::random().text(),
        jobs_changed: watch::Sender::new(()),
        phase: watch::Sender::new(Phase::Serving),
        settings,
    });

    let service = router(&app)?.into_make_service_with_connect_info::<SocketAddr>();
    let mut phase = app.phase.subscribe();
    let closing = async move { _ = phase.wait_for(|&phase| phase == Phase::Closing).await };
    let listener = listener.tap_io(|connection| _ = connection.set_nodelay(true));
    let worker = local_worker(&app, address).await?;
    let http = tokio::spawn(axum::serve(listener, service).with_graceful_shutdown(closing).into_future());
    tokio::spawn(queue::keep_house(app.clone()));
    let worker = worker.map(Worker::start);
    if let Some(cause) = pages::playground::cause_of_absence() {
        tracing::warn!("this binary has no playground ({cause}); http://{address} says how to get it");
    }
    _ = writeln!(std::io::stdout(), "Listening on http://{address}");

    signals.next().await;
    tracing::info!("finishing the work in hand; signal again to stop at once");
    let finish = async {
        let stopping = worker.map(|worker| worker.stop());
        app.phase.send_replace(Phase::Draining);
        if let Some(stopping) = stopping {
            _ = stopping.await;
        }
        app.phase.send_replace(Phase::Closing);
        _ = tokio::time::timeout(Duration::from_secs(app.settings.limits.compile_seconds + 5), http).await;
        app.store.close().await;
    };
    tokio::select! {
        () = finish => {}
        () = signals.next() => {}
    }
    Ok(())
}

fn router(app: &App) -> Result<Router, String> {
    let routes = api::router(app)?.merge(pages::router(app));
    Ok(routes
        .fallback(pages::not_found)
        .method_not_allowed_fallback(api::wrong_method)
        .layer(middleware::from_fn_with_state(app.clone(), guards::check_host))
        .layer(middleware::map_response(guards::add_browser_rules))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
        .layer(middleware::from_fn_with_state(app.clone(), request_log::observe))
        .with_state(app.clone()))
}

/// It is a worker like any other, but is known before the first request can ask for it.
async fn local_worker(app: &App, mut address: SocketAddr) -> Result<Option<Worker>, String> {
    if app.settings.no_worker {
        return Ok(None);
    }
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    match Worker::new(&format!("http://{address}"), &app.local_token, Some("local"), &app.settings.common) {
        Ok(worker) => {
            let identity = worker.identity();
            app.store.see_worker(&identity.id, &identity.profile).await.map_err(|error| error.to_string())?;
            Ok(Some(worker))
        }
        Err(cause) => {
            tracing::warn!("this machine will run no benchmarks: {cause}");
            Ok(None)
        }
    }
}
