//! Reads and answers the plainest HTTP/1.1 request with less work than hyper does.
//!
//! That request is a GET with no body, which arrives whole and alone. Nothing is ever refused here.
//! Any other bytes go to hyper unchanged, so it is hyper that frames bodies, joins the pieces of a
//! request and reports bad syntax. Both read with `httparse`.

use std::io;
use std::mem::MaybeUninit;
use std::time::{SystemTime, UNIX_EPOCH};

use bytes::{Buf, Bytes};
use hyper::Uri;
use hyper::header::{self, HeaderMap, HeaderName, HeaderValue};
use hyper::http::request::Parts;
use tokio::io::{AsyncWrite, AsyncWriteExt};

use super::reply::HttpResponse;

const MOST_HEADERS: usize = 32;
/// Enough for the status line and headers of an answer.
const USUAL_HEAD: usize = 320;
/// Up to this size, to copy a body behind its head costs less than a vectored write does.
const LARGEST_COPIED_BODY: usize = 16 << 10;

pub(super) struct PlainGet {
    pub head: Parts,
    /// Whether it says `Connection: close`.
    pub is_last: bool,
}

/// `None` unless `input` is exactly one plain GET.
pub(super) fn parse(input: &Bytes) -> Option<PlainGet> {
    let mut fields = [const { MaybeUninit::uninit() }; MOST_HEADERS];
    let mut request = httparse::Request::new(&mut []);
    let parsed = request.parse_with_uninit_headers(input, &mut fields).ok()?;
    let is_plain = parsed == httparse::Status::Complete(input.len())
        && request.method == Some("GET")
        && request.version == Some(1);
    let path = request.path.filter(|path| is_plain && path.starts_with('/'))?;

    let (mut headers, mut is_last) = (HeaderMap::with_capacity(request.headers.len()), false);
    for httparse::Header { name, value } in request.headers.iter() {
        let name = HeaderName::from_bytes(name.as_bytes()).ok()?;
        match name {
            header::CONTENT_LENGTH | header::TRANSFER_ENCODING => return None,
            header::CONNECTION if value.eq_ignore_ascii_case(b"close") => is_last = true,
            header::CONNECTION if !value.eq_ignore_ascii_case(b"keep-alive") => return None,
            _ => {}
        }
        headers.append(name, HeaderValue::from_maybe_shared(input.slice_ref(value)).ok()?);
    }
    let (mut head, ()) = hyper::Request::new(()).into_parts();
    head.uri = Uri::from_maybe_shared(input.slice_ref(path.as_bytes())).ok()?;
    head.headers = headers;
    Some(PlainGet { head, is_last })
}

/// Writes a connection's responses.
#[derive(Default)]
pub(super) struct Writer {
    /// The value of `Date`, and the second for which it holds.
    date: String,
    second: Option<u64>,
}

impl Writer {
    pub(super) async fn send(
        &mut self,
        stream: &mut (impl AsyncWrite + Unpin),
        reply: &mut HttpResponse,
    ) -> io::Result<()> {
        let is_small = reply.body.len() <= LARGEST_COPIED_BODY;
        let mut bytes =
            Vec::with_capacity(USUAL_HEAD + if is_small { reply.body.len() } else { 0 });
        self.write_head(reply, &mut bytes);
        if is_small {
            bytes.extend_from_slice(&reply.body);
            stream.write_all(&bytes).await?;
        } else {
            stream.write_all_buf(&mut Buf::chain(&bytes[..], &reply.body[..])).await?;
        }
        stream.flush().await
    }

    fn write_head(&mut self, reply: &mut HttpResponse, bytes: &mut Vec<u8>) {
        let status = reply.status_code();
        for part in ["HTTP/1.1 ", status.as_str(), " ", status.canonical_reason().unwrap_or("")] {
            bytes.extend_from_slice(part.as_bytes());
        }
        let mut write = |name: &HeaderName, value: &[u8]| {
            bytes.extend_from_slice(b"\r\n");
            bytes.extend_from_slice(name.as_ref());
            bytes.extend_from_slice(b": ");
            bytes.extend_from_slice(value);
        };
        reply.drain_headers(|name, value| write(&name, value.as_bytes()));
        // On a 304, a length would be that of the body which the client holds (RFC 9110 §8.6).
        if reply.status != 304 {
            write(&header::CONTENT_LENGTH, itoa::Buffer::new().format(reply.body.len()).as_bytes());
        }
        write(&header::DATE, self.date().as_bytes());
        bytes.extend_from_slice(b"\r\n\r\n");
    }

    fn date(&mut self) -> &str {
        let now = SystemTime::now().max(UNIX_EPOCH);
        let second = now.duration_since(UNIX_EPOCH).ok().map(|time| time.as_secs());
        if second != self.second {
            (self.date, self.second) = (httpdate::fmt_http_date(now), second);
        }
        &self.date
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const GET: &str =
        "GET /help?a=b HTTP/1.1\r\nHost: a.example\r\nAccept:\r\nConnection: Keep-Alive\r\n\r\n";

    fn parsed(text: &str) -> Option<PlainGet> {
        parse(&text.to_owned().into())
    }

    #[test]
    fn a_plain_get_is_read_with_its_headers() {
        let PlainGet { head, is_last } = parsed(GET).unwrap();
        assert_eq!((head.uri.path(), head.uri.query(), is_last), ("/help", Some("a=b"), false));
        assert_eq!((head.headers["host"].as_bytes(), head.headers.len()), (&b"a.example"[..], 3));
        assert!(parsed(&GET.replace("Keep-Alive", "close")).unwrap().is_last);
    }

    #[test]
    fn anything_else_is_left_to_hyper() {
        for (plain, other) in [
            ("GET", "HEAD"),
            ("/help", "http://b.example/help"),
            ("1.1", "1.0"),
            ("Accept:", "content-LENGTH: 0"),
            ("Accept:", "Transfer-Encoding: chunked"),
            ("Accept:", "Content-Length : 5"),
            ("Accept:", " Content-Length: 5"),
            ("Keep-Alive", "keep-alive, close"),
            ("Accept:\r\n", &"Accept:\r\n".repeat(MOST_HEADERS)),
            (GET, &GET.repeat(2)),
            (GET, "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"),
        ] {
            assert!(parsed(&GET.replace(plain, other)).is_none(), "{other:?}");
        }
        assert!((0..GET.len()).all(|length| parsed(&GET[..length]).is_none()));
    }

    proptest! {
        #[test]
        fn what_is_taken_has_no_body_and_ends_at_its_first_blank_line(
            place in 0..GET.len(),
            noise in r"([\x00-\xff]|\r\n|\n|[ :]|content-length:|transfer-encoding:){0,6}",
        ) {
            let text = [&GET[..place], &noise, &GET[place..]].concat();
            if parsed(&text).is_some() {
                let lines: Vec<_> = text.trim_start().lines().collect();
                prop_assert_eq!(lines.iter().position(|line| line.is_empty()), Some(lines.len() - 1));
                for name in ["content-length:", "transfer-encoding:"] {
                    prop_assert!(lines.iter().all(|line| !line.starts_with(name)));
                }
            }
        }
    }
}
