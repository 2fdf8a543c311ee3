//! The types of settings' values, and how each is written.

use std::fmt;
use std::net::{SocketAddr, ToSocketAddrs};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use hyper::Uri;
use jiff::Timestamp;

use crate::parse::host::Server;
use crate::parse::range;
use crate::query::{DomainName, Prefix};
use crate::rdap::json;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum NativeRdap {
    /// Ask WHOIS, and proxy RDAP where WHOIS is missing, retired or refusing
    Fallback,
    /// Proxy RDAP, and ask WHOIS where that fails
    Prefer,
    /// Answer 302
    Redirect,
    /// Use WHOIS alone, and never fetch the bootstrap files
    Off,
}

/// `it=whois.example:4343`, or `AS1-9=whois.example/rpsl`
#[derive(Debug, Clone)]
pub(crate) struct RouteRule {
    pub key: RouteKey,
    pub server: Server,
    /// The grammar to ask and read it with, if not the usual one.
    pub grammar: Option<String>,
}

/// What a route, or closed mode, is for.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum RouteKey {
    /// A zone, or a single domain. Empty for the root.
    Zone(String),
    Block(Prefix),
    AsNumbers(RangeInclusive<u32>),
}

impl FromStr for RouteRule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, server) = text.split_once('=').ok_or("write ZONE=HOST, like it=whois.nic.it")?;
        let (server, grammar) =
            server.split_once('/').map_or((server, None), |(s, g)| (s, Some(g)));
        let key = if key.trim() == "." { RouteKey::Zone(String::new()) } else { key.parse()? };
        Ok(Self {
            key,
            server: server.trim().parse()?,
            grammar: grammar.map(|name| name.trim().into()),
        })
    }
}

impl FromStr for RouteKey {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let key = match range::as_numbers(text) {
            Some((first, last)) => Ok(Self::AsNumbers(first..=last)),
            None if text.contains(['/', ':']) => text.parse().map(Self::Block),
            None => text
                .trim_start_matches('.')
                .parse()
                .map(|zone: DomainName| Self::Zone(zone.to_string())),
        };
        key.map_err(|error| error.to_string())
    }
}

impl RouteKey {
    pub(crate) fn zone(&self) -> Option<&str> {
        if let Self::Zone(zone) = self { Some(zone) } else { None }
    }
}

impl fmt::Display for RouteKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zone(zone) => write!(f, ".{zone}"),
            Self::Block(block) => block.fmt(f),
            Self::AsNumbers(range) => write!(f, "AS{}-{}", range.start(), range.end()),
        }
    }
}

/// `example.de=2031-05-17`: an expiry that the operator knows and the registry does not publish.
#[derive(Debug, Clone)]
pub(crate) struct KnownExpiry {
    pub name: DomainName,
    pub date: Timestamp,
}

impl FromStr for KnownExpiry {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, date) =
            text.split_once('=').ok_or("write NAME=DATE, like example.de=2031-05-17")?;
        let name = name.trim().parse::<DomainName>().map_err(|error| error.to_string())?;
        let date = json::timestamp(date.trim());
        Ok(Self { name, date: date.ok_or("write the date as 2031-05-17 or 2031-05-17T09:30:00Z")? })
    }
}

/// An http(s) URL with no trailing slash.
#[derive(Debug, Clone)]
pub(crate) struct BaseUrl {
    pub url: String,
    /// Empty, or a path such as `/rdap`.
    pub prefix: String,
}

impl FromStr for BaseUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let uri: Uri = web_address(text)?.parse().map_err(|error| format!("{error}"))?;
        if text.contains(['?', '#', '@']) {
            return Err("a base URL has no query, fragment or user".into());
        }
        let prefix = uri.path().trim_end_matches('/').to_owned();
        Ok(Self { url: text.trim_end_matches('/').to_owned(), prefix })
    }
}

pub(super) fn web_address(text: &str) -> Result<String, String> {
    let uri = text.parse::<Uri>().ok().filter(|_| text.is_ascii());
    let is_web = uri.is_some_and(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
    is_web
        .then(|| text.to_owned())
        .ok_or_else(|| "write a URL in ASCII, like https://rdap.example/".into())
}

#[derive(Clone)]
pub(crate) struct Proxy {
    pub server: Server,
    /// User and password.
    pub login: Option<(String, String)>,
}

impl FromStr for Proxy {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text =
            text.strip_prefix("socks5://").or(text.strip_prefix("socks5h://")).unwrap_or(text);
        let (login, address) = text.rsplit_once('@').map_or((None, text), |(l, a)| (Some(l), a));
        let login =
            login.map(|login| login.split_once(':').ok_or("write USER:PASSWORD before the @"));
        if address.rsplit_once(':').is_none_or(|(_, port)| port.parse::<u16>().is_err()) {
            return Err("give the proxy's port, like 127.0.0.1:1080".into());
        }
        let login = login.transpose()?.map(|(user, password)| (user.into(), password.into()));
        Ok(Self { server: address.parse().map_err(|_| "write its address as HOST:PORT")?, login })
    }
}

/// Reads `8` or `0.5`, up to ten years.
pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.parse::<f64>().ok().filter(|seconds| (0.0..=315_360_000.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "write a number of seconds, like 8 or 0.5".into())
}

pub(super) fn some_seconds(text: &str) -> Result<Duration, String> {
    Some(seconds(text)?)
        .filter(|time| time.as_millis() > 0)
        .ok_or_else(|| "it must be more than 0".into())
}

/// Reads `65536`, `512K`, `64M`, `64MiB` or `1G`.
pub(super) fn bytes(text: &str) -> Result<u64, String> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let shift = match unit.trim().to_ascii_uppercase().trim_end_matches(['I', 'B']) {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let size = || text.strip_suffix(unit)?.parse::<u64>().ok()?.checked_mul(1 << shift?);
    size().ok_or_else(|| "write a size, like 64M or 1G".into())
}

pub(super) fn language(text: &str) -> Result<String, String> {
    let mut parts = text.split('-');
    let fits = |part: &str, lengths: RangeInclusive<usize>, class: fn(&u8) -> bool| {
        lengths.contains(&part.len()) && part.as_bytes().iter().all(class)
    };
    let is_tag = parts.next().is_some_and(|first| fits(first, 2..=3, u8::is_ascii_alphabetic))
        && parts.all(|part| fits(part, 1..=8, u8::is_ascii_alphanumeric));
    is_tag.then(|| text.to_owned()).ok_or_else(|| "write a language tag, like en or pt-BR".into())
}

/// A comma would divide it into two weaker ones.
pub(super) fn token(text: &str) -> Result<String, String> {
    let is_token =
        !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b',');
    is_token
        .then(|| text.to_owned())
        .ok_or_else(|| "write printable ASCII, with no space or comma".into())
}

pub(super) fn listen_address(text: &str) -> Result<SocketAddr, String> {
    let address =
        text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    address.ok_or_else(|| "write an address and a port, like 127.0.0.1:8080 or [::]:443".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_is_for_a_zone_a_block_or_as_numbers() {
        let key = |text: &str| text.parse::<RouteRule>().map(|rule| rule.key);
        assert_eq!(key(".IT=a.example"), Ok(RouteKey::Zone("it".into())));
        assert_eq!(key("as=a.example"), Ok(RouteKey::Zone("as".into())));
        assert_eq!(key("AS1-9=a.example"), Ok(RouteKey::AsNumbers(1..=9)));
        assert_eq!(key("10.0.0.0/8=[::1]:43"), Ok(RouteKey::Block("10.0.0.0/8".parse().unwrap())));
        assert!(key("it").is_err() && key("it=").is_err());
    }

    #[test]
    fn sizes_and_times_are_bounded() {
        assert_eq!([bytes("64M"), bytes("64 MiB"), bytes("67108864")], [const { Ok(64 << 20) }; 3]);
        assert!(
            bytes("99999999999999G").is_err()
                && seconds("1e99").is_err()
                && seconds("NaN").is_err()
        );
    }
}
