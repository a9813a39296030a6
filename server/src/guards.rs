//! Who may ask, and how often.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use axum::extract::{ConnectInfo, Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use sha2::{Digest, Sha256};

use crate::app::App;
use crate::problem::Problem;

/// The pages need nothing from elsewhere and no inline code. The compiler's web worker starts from a blob.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:; \
    style-src 'self'; font-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'";

pub async fn add_browser_rules(mut response: Response) -> Response {
    let rules = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
    ];
    response.headers_mut().extend(rules.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// A site can point its own name at 127.0.0.1, and its pages then count as the server's. So a server on loopback,
/// or one that has been told its names, answers only to those, to `localhost` and to plain addresses.
pub async fn check_host(State(app): State<App>, request: Request, next: Next) -> Result<Response, Problem> {
    let is_checked = app.settings.listen.ip().is_loopback() || !app.settings.allow_host.is_empty();
    let named = request.headers().get(header::HOST).filter(|_| is_checked);
    let known = |authority: Authority| {
        let host = authority.host().trim_matches(['[', ']']);
        let mut names = app.settings.allow_host.iter().map(String::as_str).chain(["localhost"]);
        host.parse::<IpAddr>().is_ok() || names.any(|name| name.eq_ignore_ascii_case(host))
    };
    if named.is_some_and(|host| !Authority::try_from(host.as_bytes()).is_ok_and(known)) {
        let detail = "this server does not answer to that host name; its operator can add it with --allow-host";
        return Err(Problem::new(StatusCode::FORBIDDEN, detail));
    }
    Ok(next.run(request).await)
}

pub async fn check_worker_token(State(app): State<App>, request: Request, next: Next) -> Result<Response, Problem> {
    let offered = request.headers().get(header::AUTHORIZATION).and_then(|it| it.as_bytes().strip_prefix(b"Bearer "));
    // Hashes are compared, so that the time taken says nothing of the token.
    let matches = |token: &String| offered.is_some_and(|offered| Sha256::digest(offered) == Sha256::digest(token));
    if app.settings.worker_token.iter().chain([&app.local_token]).any(matches) {
        return Ok(next.run(request).await);
    }
    let detail = match app.settings.worker_token {
        Some(_) => "the worker's token is wrong",
        None => "this server lets no remote worker in: it was started without --worker-token",
    };
    Err(Problem::new(StatusCode::UNAUTHORIZED, detail))
}

pub async fn limit_requests(State(app): State<App>, request: Request, next: Next) -> Result<Response, Problem> {
    app.request_rate.check(client(&app, &request), "requests")?;
    Ok(next.run(request).await)
}

pub async fn limit_submissions(State(app): State<App>, request: Request, next: Next) -> Result<Response, Problem> {
    app.submit_rate.check(client(&app, &request), "submissions")?;
    Ok(next.run(request).await)
}

/// A proxy appends the address that it sees, so only the last one in its header can be trusted. One IPv6 subscriber
/// has a whole /64.
fn client(app: &App, request: &Request) -> IpAddr {
    let header =
        app.settings.client_header.as_ref().and_then(|name| request.headers().get_all(name).iter().next_back());
    let forwarded = header.and_then(|value| value.to_str().ok()?.rsplit(',').next()?.trim().parse::<IpAddr>().ok());
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
    match forwarded.or(peer).unwrap_or(Ipv6Addr::UNSPECIFIED.into()).to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
