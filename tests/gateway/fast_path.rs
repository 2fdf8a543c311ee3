//! A client cannot tell whether the fast path or hyper answered it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::rig::*;

/// A connection that is kept open between requests.
struct Connection(BufReader<TcpStream>);

impl Connection {
    fn new(gateway: &Gateway) -> Self {
        Self(BufReader::new(gateway.connect()))
    }

    fn send(&mut self, text: &str) -> &mut Self {
        self.0.get_mut().write_all(text.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn answer(&mut self) -> Answer {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            assert!(self.0.read_line(&mut head).unwrap() > 0, "closed after {head:?}");
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let length = length.map_or(0, |length| length.parse().unwrap());
        read_answer(head.as_bytes().chain(self.0.by_ref().take(length)))
    }

    fn is_closed(&mut self) -> bool {
        self.0.fill_buf().unwrap().is_empty()
    }
}

fn get(path: &str, headers: &str) -> String {
    format!("GET {path} HTTP/1.1\r\nHost: a.example\r\n{headers}\r\n")
}

#[test]
fn both_ways_give_the_same_answer() {
    let registry = Mock::replying(|name| match name {
        "free.org" => "Domain not found.\r\n".to_owned(),
        "large.org" => record(name) + &"Remarks: one of many lines\r\n".repeat(20_000),
        _ => record(name),
    });
    let gateway = Gateway::tunnelled(&registry, &["--token", "secret"]);
    let mut fast = Connection::new(&gateway);
    for (status, path, headers) in [
        (200, "/domain/example.org", ""),
        (200, "/domain/large.org", ""),
        (200, "/domain/example.org", "Accept: text/html\r\n"),
        (200, "/healthz", "Connection: keep-alive\r\n"),
        (303, "/?q=example.org", ""),
        (304, "/domain/example.org", "If-None-Match: *\r\n"),
        (400, "/domain/a..org", ""),
        (401, "/domain/example.org", "Authorization: Bearer wrong\r\n"),
        (404, "/domain/free.org", ""),
        (414, &"/a".repeat(1100), ""),
        (200, "/help", "Connection: close\r\n"),
    ] {
        let ours = fast.send(&get(path, headers)).answer();
        let not_plain = get(path, &format!("{headers}Content-Length: 0\r\n"));
        let hypers = Connection::new(&gateway).send(&not_plain).answer();
        let [ours, hypers] = [ours, hypers].map(|mut answer| {
            assert!(httpdate::parse_http_date(answer.header("date").unwrap()).is_ok());
            // The clock moves between the two.
            for (name, value) in &mut answer.headers {
                match name.as_str() {
                    "date" => value.clear(),
                    "cache-control" => value.retain(|c| !c.is_ascii_digit()),
                    _ => {}
                }
            }
            answer.headers.sort();
            answer.expect(status)
        });
        assert_eq!(ours.headers, hypers.headers, "{path}");
        assert!(ours.body == hypers.body, "{path}");
    }
    assert!(fast.is_closed());
}

#[test]
fn a_connection_moves_to_hyper_with_no_request_lost_or_invented() {
    let gateway = Gateway::tunnelled(&Mock::registry(), &[]);
    let [first, second, hidden, last] =
        ["first", "second", "hidden", "last"].map(|name| get(&format!("/domain/{name}.org"), ""));
    let (start, end) = second.split_at(20);
    let with_length = get("/domain/second.org", &format!("Content-Length: {}\r\n", hidden.len()));
    let long = get("/domain/second.org", &format!("Cookie: {}\r\n", "x".repeat(6000)));
    let pipelined = second.repeat(2);
    for (pieces, answers) in [
        (vec![start, end], 1),
        (vec![&pipelined], 2),
        (vec![&[with_length, hidden].concat()], 1),
        (vec![&long], 1),
    ] {
        let mut connection = Connection::new(&gateway);
        connection.send(&first).answer().says("first.org");
        for piece in pieces {
            connection.send(piece);
            sleep(50);
        }
        for _ in 0..answers {
            connection.answer().says("second.org");
        }
        connection.send(&last).answer().says("last.org");
    }
}

#[test]
fn each_request_on_a_connection_gets_links_to_its_own_host() {
    let gateway = Gateway::tunnelled(&Mock::registry(), &[]);
    let mut connection = Connection::new(&gateway);
    for host in ["a.example", "b.example", "a.example:81", "a.example"] {
        let request = get("/domain/example.org", "").replace("a.example", host);
        connection.send(&request).answer().says(&format!("http://{host}/domain/"));
    }
}

#[test]
#[cfg(unix)]
fn at_shutdown_a_kept_connection_gets_its_answer_and_is_told_to_close() {
    let registry = Mock::slow_registry(2000);
    let mut gateway = Gateway::tunnelled(&registry, &[]);
    let (mut idle, mut busy) = (Connection::new(&gateway), Connection::new(&gateway));
    idle.send(&get("/healthz", "")).answer().expect(200);
    busy.send(&get("/domain/example.org", ""));
    eventually("it is in flight", || registry.count() == 1);
    gateway.signal("TERM");
    assert_eq!(busy.answer().expect(200).header("connection"), Some("close"));
    assert!(idle.is_closed() && busy.is_closed() && gateway.wait().success());
}
