//! Serves a whole solution to the page, a decision at a time. It never reads from the disk.
//!
//! Only this machine can connect. A token in the address keeps its other users out, and the check of the Host header
//! keeps out a site that points its own name at this machine.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::thread::JoinHandle;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};
use tiny_http::{Header, Method, Request, Response};

use super::html::html;
use super::tree::Infosets;
use super::{Page, spot};
use crate::Player;
use crate::error::{ErrorKind, Result};
use crate::study::Study;

/// So that a street which is being solved again holds up no other request.
const WORKERS: usize = 4;
const HEADERS: [(&str, &str); 3] =
    [("Cache-Control", "no-store"), ("Referrer-Policy", "no-referrer"), ("X-Content-Type-Options", "nosniff")];

/// It serves until it is dropped.
pub(crate) struct Server {
    pub address: String,
    listener: Arc<tiny_http::Server>,
    workers: Vec<JoinHandle<()>>,
}

struct Site {
    port: u16,
    token: String,
    page: String,
    study: Arc<Study>,
    infosets: Option<Infosets>,
}

enum Answer {
    Page,
    Data(Value),
    Refusal(u16, String),
}

impl Server {
    /// With the port 0, the system picks a free one.
    pub(crate) fn start(page: &Page, port: u16) -> Result<Self> {
        let unusable = |cause: &dyn std::fmt::Display| {
            ErrorKind::Io.because(format_args!("cannot listen on port {port}: {cause}"))
        };
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| unusable(&error))?;
        let ((mut data, infosets), mut token) = (page.data(0)?, [0; 16]);
        data["isServed"] = true.into();
        getrandom::fill(&mut token).map_err(|error| io::Error::other(error.to_string()))?;
        let (port, token) = (socket.local_addr()?.port(), format!("{:032x}", u128::from_le_bytes(token)));
        let address = format!("http://{}:{port}/{token}/", Ipv4Addr::LOCALHOST);
        let site = Arc::new(Site { port, token, page: html(&data), study: page.study.clone(), infosets });
        let listener = Arc::new(tiny_http::Server::from_listener(socket, None).map_err(|error| unusable(&error))?);
        let mut server = Self { address, listener, workers: Vec::new() };
        for _ in 0..WORKERS {
            let (listener, site) = (server.listener.clone(), site.clone());
            let work = move || listener.incoming_requests().for_each(|request| site.respond(request));
            server.workers.push(std::thread::Builder::new().spawn(work)?);
        }
        Ok(server)
    }
}

/// It does not wait for a worker that is still solving.
impl Drop for Server {
    fn drop(&mut self) {
        self.workers.iter().for_each(|_| self.listener.unblock());
    }
}

impl Site {
    fn respond(&self, request: Request) {
        let (status, kind, body) = match self.answer(&request) {
            Answer::Page => (200, "text/html; charset=utf-8", self.page.clone()),
            Answer::Data(data) => (200, "application/json", data.to_string()),
            Answer::Refusal(status, cause) => (status, "text/plain; charset=utf-8", cause),
        };
        let headers =
            HEADERS.into_iter().chain([("Content-Type", kind)]).flat_map(|(name, text)| Header::from_bytes(name, text));
        // A browser that has moved on wants no answer.
        drop(request.respond(headers.fold(Response::from_data(body).with_status_code(status), Response::with_header)));
    }

    fn answer(&self, request: &Request) -> Answer {
        let refuse = |status: u16, cause: &str| Answer::Refusal(status, cause.to_owned());
        let hosts = Vec::from_iter(request.headers().iter().filter(|header| header.field.equiv("Host")));
        let is_own = |host: &str| ["127.0.0.1", "localhost"].iter().any(|name| host == format!("{name}:{}", self.port));
        let path = request.url().split('?').next().unwrap_or_default();
        let parts = Vec::from_iter(path.split('/').skip(1).map(|part| percent_decode_str(part).decode_utf8_lossy()));
        match Vec::from_iter(parts.iter().map(|part| &**part))[..] {
            _ if !matches!(hosts[..], [host] if is_own(host.value.as_str())) => refuse(403, "this is another host"),
            [token, ..] if !is_same(token, &self.token) => {
                refuse(403, "use the whole address that treeplex has printed")
            }
            _ if !matches!(request.method(), Method::Get | Method::Head) => refuse(405, "this server only shows"),
            [_, ""] => Answer::Page,
            [_, ref route @ ..] => match self.data(route) {
                Some(Ok(data)) => Answer::Data(data),
                // The page shows it as it shows a decision.
                Some(Err(error)) => Answer::Data(json!({ "fault": error.cause().spelled(|_| "The line".to_owned()) })),
                None => refuse(404, "there is no such page; the address ends with a stroke"),
            },
            [] => refuse(404, "there is no such page"),
        }
    }

    fn data(&self, route: &[&str]) -> Option<Result<Value>> {
        let player = |text: &str| Player::BOTH.get(text.parse::<usize>().ok()?).copied();
        match (route, &self.infosets) {
            (["line", line], None) => Some(self.study.situation(line).map(|situation| spot::node(&situation))),
            (["level", own, sequence, first], Some(all)) => {
                Some(Ok(all.level(player(own)?, sequence.parse().ok()?, first.parse().ok()?)))
            }
            (["search", own, query], Some(all)) => Some(Ok(all.search(player(own)?, query))),
            _ => None,
        }
    }
}

/// Its time does not tell how much of a guess was right.
fn is_same(guess: &str, token: &str) -> bool {
    guess.len() == token.len()
        && guess.bytes().zip(token.bytes()).fold(0, |differences, (a, b)| differences | a ^ b) == 0
}
