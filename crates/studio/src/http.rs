//! Just enough HTTP/1.1 for one page: a request of bounded size and time, and one answer, on each connection.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// Other programs on this machine can leave large cookies for the loopback address.
const MOST_HEAD_BYTES: usize = 64 << 10;
const MOST_HEADERS: usize = 64;
const MOST_BODY_BYTES: usize = 1 << 20;
/// For the whole of a request to arrive, and for each write.
const TIMEOUT: Duration = Duration::from_secs(10);

const POLICY: &str =
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

#[derive(Clone, Copy)]
pub struct Status(&'static str);

impl Status {
    const OK: Self = Self("200 OK");
    pub const BAD_REQUEST: Self = Self("400 Bad Request");
    pub const FORBIDDEN: Self = Self("403 Forbidden");
    pub const NOT_FOUND: Self = Self("404 Not Found");
    pub const SUPERSEDED: Self = Self("409 Conflict");
    const TOO_LARGE: Self = Self("413 Content Too Large");
    pub const UNSUPPORTED: Self = Self("415 Unsupported Media Type");
    pub const IMPOSSIBLE: Self = Self("422 Unprocessable Content");
    const FAILED: Self = Self("500 Internal Server Error");
}

pub struct Request {
    pub method: String,
    pub path: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|header| header.0.eq_ignore_ascii_case(name)).map(|header| header.1.as_str())
    }
}

pub struct Response {
    status: Status,
    kind: &'static str,
    body: String,
}

impl Response {
    pub fn file(name: &str, text: &str) -> Self {
        let kind = match name.rsplit('.').next() {
            Some("html") => "text/html",
            Some("css") => "text/css",
            _ => "text/javascript",
        };
        Self { status: Status::OK, kind, body: text.into() }
    }

    pub fn json(value: &serde_json::Value) -> Self {
        Self { status: Status::OK, kind: "application/json", body: value.to_string() }
    }

    pub fn refusal(status: Status, cause: &str) -> Self {
        Self { status, ..Self::json(&serde_json::json!({ "error": cause })) }
    }
}

struct Connection {
    stream: TcpStream,
    deadline: Instant,
}

pub fn exchange(stream: TcpStream, answer: impl FnOnce(&Request) -> Response) {
    let mut connection = Connection { stream, deadline: Instant::now() + TIMEOUT };
    let response = match connection.receive() {
        // A browser opens connections that it never uses.
        Err(None) => return,
        Err(Some(refusal)) => refusal,
        Ok(request) => catch_unwind(AssertUnwindSafe(|| answer(&request))).unwrap_or_else(|_| {
            Response::refusal(Status::FAILED, "barbell failed on this, which is a fault in barbell")
        }),
    };
    connection.send(&response);
}

impl Connection {
    /// Adds what has come to `bytes`, unless the sender has finished or is out of time.
    fn read_more(&mut self, bytes: &mut Vec<u8>) -> Option<()> {
        let mut chunk = [0; 1 << 14];
        self.stream.set_read_timeout(Some(self.deadline.checked_duration_since(Instant::now())?)).ok()?;
        let count = self.stream.read(&mut chunk).ok().filter(|&count| count > 0)?;
        bytes.extend_from_slice(&chunk[..count]);
        Some(())
    }

    fn receive(&mut self) -> Result<Request, Option<Response>> {
        let refuse = |status, cause: &str| Some(Response::refusal(status, cause));
        let mut bytes = Vec::new();
        let mut request = loop {
            self.read_more(&mut bytes).ok_or(None)?;
            let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
            let mut head = httparse::Request::new(&mut headers);
            let parsed = head.parse(&bytes).map_err(|error| refuse(Status::BAD_REQUEST, &error.to_string()))?;
            if let httparse::Status::Complete(length) = parsed {
                let owned =
                    |header: &httparse::Header| (header.name.into(), String::from_utf8_lossy(header.value).into());
                let [method, path] = [head.method, head.path].map(|part| part.unwrap_or_default().into());
                break Request {
                    method,
                    path,
                    headers: head.headers.iter().map(owned).collect(),
                    body: bytes[length..].into(),
                };
            }
            if bytes.len() > MOST_HEAD_BYTES {
                return Err(refuse(Status::TOO_LARGE, "the request's head is too long"));
            }
        };
        let length = request.header("content-length").map_or(Ok(0), str::parse::<usize>).ok();
        let length = length.filter(|_| request.header("transfer-encoding").is_none());
        let length = length.ok_or_else(|| refuse(Status::BAD_REQUEST, "the request must state its length"))?;
        if length > MOST_BODY_BYTES {
            return Err(refuse(Status::TOO_LARGE, "the studio takes requests of up to 1 MB"));
        }
        while request.body.len() < length {
            self.read_more(&mut request.body).ok_or(None)?;
        }
        request.body.truncate(length);
        Ok(request)
    }

    fn send(mut self, Response { status, kind, body }: &Response) -> Option<()> {
        let message = format!(
            "HTTP/1.1 {}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\nContent-Security-Policy: {POLICY}\r\n\
             X-Content-Type-Options: nosniff\r\nCross-Origin-Resource-Policy: same-origin\r\nCache-Control: no-store\r\n\
             Connection: close\r\n\r\n{body}",
            status.0,
            body.len()
        );
        self.stream.set_nodelay(true).and(self.stream.set_write_timeout(Some(TIMEOUT))).ok()?;
        self.stream.write_all(message.as_bytes()).and(self.stream.shutdown(Shutdown::Write)).ok()?;
        // Closing on unread bytes would reset the connection, and lose the answer.
        loop {
            self.read_more(&mut Vec::new())?;
        }
    }
}
