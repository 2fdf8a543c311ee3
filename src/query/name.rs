//! Domain and host names.

use std::fmt;
use std::str::FromStr;

use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};
use serde::Serialize;

use super::QueryError;

/// A valid name, held as lower-case A-labels with no trailing dot.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct DomainName(String);

impl DomainName {
    /// The name in A-labels: `xn--bcher-kva.example`.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The name in U-labels, if it is internationalised: `bücher.example`.
    pub fn unicode(&self) -> Option<String> {
        let is_encoded = self.0.as_bytes().array_windows().any(|four| four == b"xn--");
        is_encoded.then(|| idna::domain_to_unicode(&self.0).0)
    }

    /// The zones above the name, nearest first: `co.uk`, then `uk`, for `example.co.uk`.
    pub(crate) fn parents(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self.as_str()), |name| Some(name.split_once('.')?.1)).skip(1)
    }

    pub(crate) fn tld(&self) -> &str {
        // Quicker than `rsplit` on so few bytes, and every name that is checked comes here.
        let start = self.0.bytes().rposition(|byte| byte == b'.').map_or(0, |dot| dot + 1);
        self.0.get(start..).unwrap_or_default()
    }

    pub(crate) fn is_tld(&self) -> bool {
        !self.0.contains('.')
    }

    /// Like `parse`, for callers that try many candidates and have no use for the message.
    pub(crate) fn check(text: &str) -> Result<Self, &'static str> {
        let bare = text.strip_suffix('.').unwrap_or(text);
        let name = if bare.is_ascii() { ascii(bare)? } else { international(text)? };
        if name.tld().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err("its last label is a number");
        }
        Ok(name)
    }
}

fn ascii(text: &str) -> Result<DomainName, &'static str> {
    let is_allowed =
        |byte: u8| byte.is_ascii_alphabetic() | byte.is_ascii_digit() | matches!(byte, b'-' | b'.');
    if !text.bytes().fold(true, |all, byte| all & is_allowed(byte)) {
        return Err("only letters, digits, hyphens and dots are allowed");
    }
    if text.len() > 253 {
        return Err("it is longer than 253 characters");
    }
    for label in text.as_bytes().split(|&byte| byte == b'.') {
        match label {
            [] => return Err("it has an empty label"),
            [b'-', ..] | [.., b'-'] => return Err("a label starts or ends with a hyphen"),
            _ if label.len() > 63 => return Err("a label is longer than 63 characters"),
            [b'x' | b'X', b'n' | b'N', b'-', b'-', ..] => return international(text),
            _ => {}
        }
    }
    Ok(DomainName(text.to_ascii_lowercase()))
}

fn international(text: &str) -> Result<DomainName, &'static str> {
    const INVALID: &str = "it is not a valid internationalised name (UTS 46)";
    if text.len() > 1024 {
        return Err(INVALID);
    }
    let (hyphens, length) = (Hyphens::CheckFirstLast, DnsLength::VerifyAllowRootDot);
    let name = Uts46::new().to_ascii(text.as_bytes(), AsciiDenyList::STD3, hyphens, length);
    Ok(DomainName(name.map_err(|_| INVALID)?.trim_end_matches('.').to_owned()))
}

impl FromStr for DomainName {
    type Err = QueryError;

    fn from_str(text: &str) -> Result<Self, QueryError> {
        Self::check(text).map_err(|reason| QueryError::new(text, "a domain name", reason))
    }
}

impl fmt::Display for DomainName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_one_name() {
        for text in ["Bücher.Example", "XN--BCHER-KVA.example.", "bücher。example。"] {
            let name: DomainName = text.parse().unwrap();
            assert_eq!(name.as_str(), "xn--bcher-kva.example");
            assert_eq!(name.unicode().unwrap(), "bücher.example");
        }
    }

    #[test]
    fn nothing_that_a_server_takes_as_a_flag_is_a_name() {
        let long = "a".repeat(64) + ".it";
        for text in
            ["-T.it", "a.it\r\nb", "a b.it", "=a.it", "a.it..", "a.it/e", "xn--.it", "ü -k", &long]
        {
            assert!(text.parse::<DomainName>().is_err(), "{text:?}");
        }
    }
}
