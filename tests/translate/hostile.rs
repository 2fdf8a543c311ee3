//! Replies made to stall a parser or to swell an answer. Time and size must grow with the size of
//! the reply, and no faster.

use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::select;
use whois2rdap::{Query, Reply};

use crate::answer::{GRAMMARS, asked};

/// The start of a reply, and what then repeats. `№` stands for a running number.
const SHAPES: &[(&str, &str)] = &[
    ("", "\n"),
    ("", "a"),
    ("", " .\t"),
    ("", "a: b\n"),
    ("", "Domain: a№.test\n"),
    ("", "Domain: example.test\nNS: a.test\nTech ID: T№\n\n"),
    ("", "Server Name: a.test\nHandle: H№\n"),
    ("", "# whois№.example\nDomain: example.test\n"),
    ("", "too many limit exceeded exceeded the rate try again is is is not\n"),
    ("", "inetnum: 192.0.2.0/24\nNetHandle: N№\nParent: N№\n\n"),
    ("Domain: example.test\n", "Name Server: ns№.example.net 192.0.2.1\n"),
    ("Domain: example.test\n", "Status: ok, word№, hold / a b c\n"),
    ("Domain: example.test\n", "tech-c: T№\n\nnic-hdl: T№\nperson: P№\n\n"),
    ("Domain: example.test\n", "changed: 01/02/2020\n"),
    ("Domain: example.test\nStatus: ", "ok, "),
    ("Domain: example.test\nDS: 1 8 2 (\n", "  0123456789abcdef\n"),
    ("Domain: example.test\nOwner:\n", "  Ann № <a№@example.test>\n"),
    ("Domain: example.test\nCreated: 2010-01-01\n", "% Notice №\n\n"),
];

fn reply((start, unit): (&str, &str), size: usize) -> String {
    let mut text = start.to_owned();
    for number in 0.. {
        if text.len() >= size {
            break;
        }
        text.push_str(&unit.replace('№', &number.to_string()));
    }
    text
}

fn time(text: &str, query: Option<&Query>) -> Duration {
    let start = Instant::now();
    Reply::new(text).query(query).translate(&GRAMMARS);
    start.elapsed()
}

/// Sixteen times the text would take 256 times as long if any step were quadratic. The bounds
/// leave room for a busy machine, and a miss is measured again.
fn assert_linear(query: Option<&str>) {
    let query: Option<Query> = query.map(|text| text.parse().unwrap());
    for &shape in SHAPES {
        let (small, large) = (reply(shape, 8 << 10), reply(shape, 128 << 10));
        let is_linear = |_| {
            let allowed = time(&small, query.as_ref()) * 64 + Duration::from_millis(50);
            time(&large, query.as_ref()) < allowed
        };
        assert!((0..3).any(is_linear), "{shape:?}");
    }
}

#[test]
fn time_is_linear_when_nothing_is_known() {
    assert_linear(None);
}

#[test]
fn time_is_linear_in_a_search() {
    assert_linear(Some("domains?name=a*.test"));
}

#[test]
fn a_list_is_capped_and_the_rest_kept_as_text() {
    let hosts: String = (0..101).map(|n| format!("NS: ns{n}.example.net\n")).collect();
    let answer = asked("example.test", &format!("Domain: example.test\n{hosts}"));
    assert_eq!(answer.hosts().len(), 100);
    assert_eq!(answer.other(), ["NS: ns100.example.net"]);
}

#[test]
fn a_reply_with_too_many_lines_is_cut_and_never_a_404() {
    let padded = |text| asked("example.test", &format!("{text}{}", "\n".repeat(4 << 20)));
    let record = padded("Domain: example.test\nCreated: 2010-01-01\n");
    assert_eq!(record.truncations(), ["object truncated due to unexplainable reasons"]);
    assert_eq!(padded("Not found\n").code(), 502);
}

#[test]
fn text_beyond_the_cap_is_left_out_and_the_dates_are_still_read() {
    let street = format!("Tech Street: {}\n", "x".repeat(4000)).repeat(50);
    let contacts: String = (0..10).map(|n| format!("Tech ID: T{n}\n{street}")).collect();
    let answer =
        asked("example.test", &format!("Domain: example.test\n{contacts}Expires: 2030-01-01\n"));
    assert_eq!(answer.select("$.entities[*]").len(), 6);
    assert_eq!(answer.texts("$.events[*].eventDate"), ["2030-01-01T00:00:00Z"]);
    assert_eq!(answer.truncations(), ["object truncated due to unexplainable reasons"]);
}

/// What may name the block `abcdefghij1`, each in a different way. `§` is that handle.
const REFERRERS: &[&str] = &[
    "Tech ID: §\nTech Email: t№@example.test\n",
    "tech-c: §\n",
    "\nDomain: a№.test\nCreated: 2010-01-01\nadmin-c: §\n",
    "\nrole: Desk №\nnic-hdl: D№\ntech-c: §\n",
    "tech-c: D№\n",
    "Tech ID: T№\nTech Fax: a***\nTech City: a***\nTech Name: a***\n",
];

/// What the block may be filled with. `¶` is padding.
const FILLERS: &[&str] = &[
    "address: № ¶\n",
    "remarks: № ¶\n",
    "e-mail: ¶№@example.test\n",
    "phone: REDACTED\nfax: REDACTED\ncity: REDACTED\n",
    "mnt-by (¶): №\n a№\n b№\n",
    "admin-c: D№\n",
];

/// The cap that docs/answers.md states.
fn assert_within_cap(reply: &str, query: &str) {
    let query: Query = query.parse().unwrap();
    let answer = Reply::new(reply).query(&query).translate(&GRAMMARS);
    let size = serde_json::to_vec(&answer).unwrap().len();
    assert!(size <= 32 * reply.len() + (1 << 20), "{} bytes became {size}", reply.len());
}

/// One of 1,024 spellings of a handle, which differ only in case.
fn spelling(number: usize) -> String {
    let letter =
        |(bit, c): (usize, char)| if number >> bit & 1 == 1 { c.to_ascii_uppercase() } else { c };
    "abcdefghij1".chars().enumerate().map(letter).collect()
}

fn linked(referrers: &[&str], count: usize, filler: &str, padding: usize) -> String {
    let numbered =
        |unit: &str, n: usize| unit.replace('№', &n.to_string()).replace('§', &spelling(n));
    let repeated = |unit: &str, count| (0..count).map(|n| numbered(unit, n)).collect::<String>();
    let named: String =
        referrers.iter().map(|unit| repeated(unit, count / referrers.len())).collect();
    let block = repeated(&filler.replace('¶', &"x".repeat(padding)), 100);
    format!(
        "Domain: a.test\nCreated: 2010-01-01\n{named}\nperson: Ann\nnic-hdl: abcdefghij1\n{block}"
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 48, failure_persistence: None, ..Default::default() })]

    #[test]
    fn an_answer_is_linear_in_its_reply(
        referrers in proptest::collection::vec(select(REFERRERS), 1..3),
        count in 100..590usize,
        filler in select(FILLERS),
        padding in select(&[1, 120, 1000][..]),
        query in select(&["a.test", "domains?name=a*.test", "entities?fn=Desk*"][..]),
    ) {
        assert_within_cap(&linked(&referrers, count, filler, padding), query);
    }
}

#[test]
fn no_shape_swells_its_answer() {
    SHAPES.iter().for_each(|&shape| assert_within_cap(&reply(shape, 64 << 10), "example.test"));
}

#[test]
fn a_block_that_is_named_too_often_is_given_once_and_then_by_handle() {
    let answer = asked("a.test", &linked(&REFERRERS[..1], 20, FILLERS[0], 2000));
    assert_eq!(answer.card("technical", "email").len(), 20);
    assert_eq!(answer.card("technical", "fn").iter().filter(|name| **name == "Ann").count(), 1);
    assert_eq!(answer.truncations(), ["object truncated due to unexplainable reasons"]);
}
