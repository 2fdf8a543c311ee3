//! HTTP responses and their headers.

use std::time::Duration;

use bytes::Bytes;
use http_body_util::Full;
use hyper::StatusCode;
use hyper::header::{self, HeaderMap, HeaderName, HeaderValue};

use crate::server::cache::Rendered;

const METHODS: &str = "GET, HEAD, OPTIONS";

/// A response. The headers that a cache hit has are plain fields, so it builds no map.
pub(super) struct HttpResponse {
    pub status: u16,
    pub body: Bytes,
    pub vary: Option<&'static str>,
    media_type: &'static str,
    keep: Option<CacheControl>,
    etag: Option<Bytes>,
    other_headers: Vec<(HeaderName, HeaderValue)>,
}

/// How long, and where, an answer may be kept.
#[derive(Clone, Copy)]
pub(super) enum CacheControl {
    For(Duration),
    /// It holds what others may not see, or it is an error.
    Nowhere,
}

impl HttpResponse {
    pub(super) fn new(
        status: u16,
        media_type: &'static str,
        body: impl Into<Bytes>,
        keep: CacheControl,
    ) -> Self {
        let (body, keep, other_headers) = (body.into(), Some(keep), Vec::new());
        Self { status, body, vary: None, media_type, keep, etag: None, other_headers }
    }

    pub(super) fn add_header(&mut self, name: HeaderName, value: &'static str) {
        self.other_headers.push((name, HeaderValue::from_static(value)));
    }

    /// Adds the headers that tell a refused client what to do instead.
    pub(super) fn advise(&mut self, retry_after: Option<Duration>) {
        match self.status {
            401 => self.add_header(header::WWW_AUTHENTICATE, "Bearer"),
            405 => self.add_header(header::ALLOW, METHODS),
            _ => {}
        }
        if let Some(wait) = retry_after {
            let seconds = wait.as_secs() + u64::from(wait.subsec_nanos() > 0);
            self.other_headers.push((header::RETRY_AFTER, seconds.max(1).into()));
            self.add_header(header::ACCESS_CONTROL_EXPOSE_HEADERS, "Retry-After");
        }
    }

    /// Makes this the reply to HEAD: the headers of GET's, and no body.
    pub(super) fn drop_body(&mut self) {
        let length = std::mem::take(&mut self.body).len();
        if length > 0 {
            self.other_headers.push((header::CONTENT_LENGTH, length.into()));
        }
    }

    pub(super) fn status_code(&self) -> StatusCode {
        StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    /// Hands over each header, to be sent. The sender adds the length of the body, and the date.
    pub(super) fn drain_headers(&mut self, mut send: impl FnMut(HeaderName, HeaderValue)) {
        send(header::CONTENT_TYPE, HeaderValue::from_static(self.media_type));
        // Any web page may read any reply (RFC 7480 §5.6).
        send(header::ACCESS_CONTROL_ALLOW_ORIGIN, const { HeaderValue::from_static("*") });
        if let Some(keep) = self.keep {
            send(header::CACHE_CONTROL, keep.header_value());
        }
        if let Some(Ok(etag)) = self.etag.take().map(HeaderValue::from_maybe_shared) {
            send(header::ETAG, etag);
        }
        if let Some(vary) = self.vary {
            send(header::VARY, HeaderValue::from_static(vary));
        }
        self.other_headers.drain(..).for_each(|(name, value)| send(name, value));
    }

    pub(super) fn into_hyper(mut self) -> hyper::Response<Full<Bytes>> {
        let mut response = hyper::Response::new(Full::new(std::mem::take(&mut self.body)));
        *response.status_mut() = self.status_code();
        self.drain_headers(|name, value| _ = response.headers_mut().append(name, value));
        response
    }
}

impl CacheControl {
    fn header_value(self) -> HeaderValue {
        let allowed = match self {
            Self::For(time) => max_age(time),
            Self::Nowhere => None,
        };
        allowed.unwrap_or_else(|| HeaderValue::from_static("no-store"))
    }
}

/// Every cache hit needs one, so this spares it the formatting machinery.
fn max_age(time: Duration) -> Option<HeaderValue> {
    let seconds = time.as_secs() + u64::from(time.subsec_millis() >= 500);
    ["max-age=", itoa::Buffer::new().format(seconds)].concat().try_into().ok()
}

pub(super) fn text(status: u16, body: impl Into<Bytes>) -> HttpResponse {
    HttpResponse::new(status, "text/plain; charset=utf-8", body, CacheControl::Nowhere)
}

/// In Prometheus's text format.
pub(super) fn metrics(body: String) -> HttpResponse {
    HttpResponse::new(200, "text/plain; version=0.0.4; charset=utf-8", body, CacheControl::Nowhere)
}

/// An answer, or 304 if the client has it already.
pub(super) fn answer(
    rendered: Rendered,
    media_type: &'static str,
    keep: CacheControl,
    request: &HeaderMap,
) -> HttpResponse {
    let Rendered { outcome, status, body, etag, retry_after } = rendered;
    let keep = if outcome.is_definite() { keep } else { CacheControl::Nowhere };
    let mut reply = HttpResponse::new(status, media_type, body, keep);
    if status == 200 {
        let mut held = request.get_all(header::IF_NONE_MATCH).iter();
        if held.any(|list| names_tag(list.as_bytes(), &etag)) {
            (reply.status, reply.body) = (304, Bytes::new());
        }
        reply.etag = Some(etag);
    }
    reply.advise(retry_after);
    reply
}

/// RFC 9110 §13.1.2: a list of tags, compared weakly, or `*`.
fn names_tag(list: &[u8], etag: &[u8]) -> bool {
    let mut tags = list.split(|&byte| byte == b',').map(<[u8]>::trim_ascii);
    tags.any(|tag| tag == b"*" || tag.strip_prefix(b"W/").unwrap_or(tag) == etag)
}

pub(super) fn redirect(status: u16, location: &str) -> HttpResponse {
    let mut reply = text(status, Bytes::new());
    let location = HeaderValue::from_str(location).ok();
    reply.other_headers.extend(location.map(|value| (header::LOCATION, value)));
    reply
}

pub(super) fn preflight() -> HttpResponse {
    let mut reply =
        HttpResponse { media_type: "text/plain", keep: None, ..text(204, Bytes::new()) };
    reply.add_header(header::ALLOW, METHODS);
    reply.add_header(header::ACCESS_CONTROL_ALLOW_METHODS, METHODS);
    reply.add_header(header::ACCESS_CONTROL_ALLOW_HEADERS, "Accept, Authorization, If-None-Match");
    reply.add_header(header::ACCESS_CONTROL_MAX_AGE, "86400");
    reply
}
