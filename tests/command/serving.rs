//! What the page's server answers, and what it refuses.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use serde_json::Value;

use crate::Desk;

struct Served {
    child: Child,
    host: String,
    token: String,
}

impl Served {
    fn new(desk: &Desk, solution: &str) -> Self {
        let (mut child, mut line) = (desk.command(&format!("view {solution} --json")).spawn().unwrap(), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let report: Value = line.parse().unwrap();
        let parts = Vec::from_iter(report["url"].as_str().unwrap().split('/'));
        Self { child, host: parts[2].to_owned(), token: parts[3].to_owned() }
    }

    fn send(&self, head: &str) -> (u16, String) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), String::new());
        write!(stream, "{head}Connection: close\r\n\r\n").unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.send(&format!("GET {} HTTP/1.0\r\nHost: {}\r\n", path.replace("TOKEN", &self.token), self.host))
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[test]
fn only_its_own_address_is_answered() {
    let desk = Desk::new();
    desk.write("secret.txt", "not for the page");
    desk.json("solve kuhn -o kuhn.npz", 0);
    let (served, other) = (Served::new(&desk, "kuhn.npz"), Served::new(&desk, "kuhn kuhn.npz"));
    assert!(served.host.starts_with("127.0.0.1:") && served.token.len() == 32 && served.token != other.token);
    assert!(served.get("/TOKEN/").1.contains("connect-src 'self'"));
    assert!(served.get("/TOKEN/search/1/q%20bet").1.contains("Q: bet"));
    assert_eq!(served.get("/TOKEN/level/0/99999999999/0").0, 200);

    for path in ["/", "/secret.txt", "/level/0/0/0", "/TOKEN0/", &format!("/{}/", other.token)] {
        assert_eq!(served.get(path).0, 403, "{path}");
    }
    for path in ["secret.txt", "../secret.txt", "%2e%2e%2fsecret.txt", "kuhn.npz", "level/2/0/0", "line/x"] {
        assert_eq!(served.get(&format!("/TOKEN/{path}")).0, 404, "{path}");
    }
    let (own, port) = (&served.host, served.host.split(':').nth(1).unwrap());
    for (hosts, status) in [
        (format!("Host: localhost:{port}\r\n"), 200),
        (format!("Host: example.com:{port}\r\n"), 403),
        (format!("Host: {own}.example.com\r\n"), 403),
        (format!("Host: {own}\r\nHost: example.com\r\n"), 403),
        (String::new(), 403),
    ] {
        assert_eq!(served.send(&format!("GET /{}/ HTTP/1.0\r\n{hosts}", served.token)).0, status, "{hosts}");
    }
    assert_eq!(served.send(&format!("POST /{}/ HTTP/1.0\r\nHost: {own}\r\n", served.token)).0, 405);
    assert!(desk.run(&format!("view kuhn.npz --port {port}")).err.contains("cannot listen on port"));
}
