//! Gets one file over HTTP, from wherever an earlier attempt or run left off (RFC 9110, section 14).

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use ureq::http::{Response, StatusCode, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use crate::base::error::InFile;
use crate::base::io::output::Resumable;
use crate::{Error, Result};

/// The wait before a retry starts at a second and doubles, up to this. A server may ask for as long.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub(crate) struct Client {
    agent: Agent,
    /// How often to try again without getting any further.
    retries: u32,
    /// The bytes that the current file has, and will have.
    pub done: AtomicU64,
    pub total: AtomicU64,
}

/// Why an attempt did not complete the file.
enum Setback {
    /// Trying again may help, after the wait that the server asked for.
    Passing(String, Option<Duration>),
    Lasting(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Lasting(error)
    }
}

fn passing(cause: impl ToString) -> Setback {
    Setback::Passing(cause.to_string(), None)
}

fn header_of(response: &Response<Body>, name: header::HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// The address of a file, and what tells its present content from any other. A weak tag cannot.
fn version_of(address: &str, response: &Response<Body>) -> String {
    let tag = header_of(response, header::ETAG).filter(|tag| !tag.starts_with("W/"));
    let validator = tag.or(header_of(response, header::LAST_MODIFIED));
    format!("{address}\n{}", validator.unwrap_or_default())
}

/// The first byte and the whole length in `bytes 100-199/200`, or the length alone in `bytes */200`.
fn range_of(response: &Response<Body>) -> Option<(Option<u64>, u64)> {
    let (range, length) = header_of(response, header::CONTENT_RANGE)?
        .strip_prefix("bytes ")?
        .split_once('/')?;
    Some((range.split('-').next()?.parse().ok(), length.parse().ok()?))
}

impl Client {
    /// It follows redirects, takes proxies from the environment, and trusts the system's certificates.
    /// A connection that is silent for `patience` counts as broken.
    pub fn new(patience: Duration, retries: u32) -> Self {
        #[expect(
            deprecated,
            reason = "its successor's gain is against quantum computers, and these files are public"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(provider));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("lauter/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .timeout_connect(Some(patience))
            .timeout_per_read(Some(patience));
        Self {
            agent: config.build().into(),
            retries,
            done: 0.into(),
            total: 0.into(),
        }
    }

    /// Completes `file`. `admit` hears of the whole length and of the bytes in hand, and may refuse.
    pub(super) fn fetch(
        &self,
        address: &str,
        file: &mut Resumable,
        admit: &dyn Fn(u64, u64) -> Result<()>,
    ) -> Result<()> {
        let (mut failures, mut furthest) = (0, 0);
        loop {
            let (cause, asked_wait) = match self.attempt(address, file, admit) {
                Ok(()) => return Ok(()),
                Err(Setback::Lasting(error)) => return Err(error),
                Err(Setback::Passing(cause, wait)) => (cause, wait),
            };
            failures = if file.length > furthest {
                1
            } else {
                failures + 1
            };
            furthest = furthest.max(file.length);
            if failures > self.retries {
                let next = if file.length > 0 {
                    "; the same command goes on from there"
                } else {
                    ""
                };
                return Err(Error::invalid(format_args!(
                    "{address}: {cause}, after {} bytes{next}",
                    file.length
                )));
            }
            let wait = asked_wait
                .unwrap_or(Duration::from_secs(1 << (failures - 1).min(8)))
                .min(LONGEST_WAIT);
            log::info!("{address}: {cause}; trying again in {} s", wait.as_secs());
            std::thread::sleep(wait);
        }
    }

    fn attempt(
        &self,
        address: &str,
        file: &mut Resumable,
        admit: &dyn Fn(u64, u64) -> Result<()>,
    ) -> Result<(), Setback> {
        let response = self.request(address, file)?;
        let (status, version) = (response.status(), version_of(address, &response));
        let length = match (status, range_of(&response)) {
            (StatusCode::OK, _) => {
                file.restart(version).in_file(&file.path)?;
                response.body().content_length()
            }
            (StatusCode::PARTIAL_CONTENT, Some((start, length)))
                if start == Some(file.length) && version == file.version =>
            {
                Some(length)
            }
            (StatusCode::RANGE_NOT_SATISFIABLE, Some((_, length))) if length == file.length => {
                return Ok(());
            }
            (StatusCode::PARTIAL_CONTENT | StatusCode::RANGE_NOT_SATISFIABLE, _) => {
                file.restart(String::new()).in_file(&file.path)?;
                return Err(Setback::Passing(
                    "the file has changed on the server".into(),
                    Some(Duration::ZERO),
                ));
            }
            _ => return Err(refusal(address, &response)),
        };
        length.map_or(Ok(()), |length| admit(length, file.length))?;
        self.total.store(length.unwrap_or(0), Relaxed);
        self.receive(response.into_body().into_reader(), file)?;
        match length {
            Some(length) if length != file.length => Err(passing("the connection was cut")),
            _ => Ok(()),
        }
    }

    /// Asks for the rest, provided that the file is still the one that `file` is the start of.
    fn request(&self, address: &str, file: &Resumable) -> Result<Response<Body>, Setback> {
        let mut request = self.agent.get(address);
        if let Some(validator) = file
            .version
            .strip_prefix(&format!("{address}\n"))
            .filter(|_| file.length > 0)
        {
            request = request.header(header::RANGE, format!("bytes={}-", file.length));
            if !validator.is_empty() {
                request = request.header(header::IF_RANGE, validator);
            }
        }
        request.call().map_err(|error| {
            use ureq::Error::{
                ConnectProxyFailed, ConnectionFailed, HostNotFound, Io, Protocol, Timeout,
            };
            match error {
                Timeout(_) => passing("the server does not answer"),
                // rustls reports a certificate that is not trusted as invalid data.
                Io(cause) if cause.kind() != std::io::ErrorKind::InvalidData => passing(cause),
                HostNotFound | ConnectionFailed | ConnectProxyFailed(_) | Protocol(_) => {
                    passing(error)
                }
                _ => Error::invalid(format_args!("{address}: {error}")).into(),
            }
        })
    }

    fn receive(&self, mut body: impl Read, file: &mut Resumable) -> Result<(), Setback> {
        let mut buffer = vec![0; 256 << 10];
        loop {
            self.done.store(file.length, Relaxed);
            match body.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(count) => file.append(&buffer[..count]).in_file(&file.path)?,
                Err(cause) => {
                    return Err(passing(format_args!(
                        "the connection broke or stalled ({cause})"
                    )));
                }
            }
        }
    }
}

fn refusal(address: &str, response: &Response<Body>) -> Setback {
    let status = response.status();
    let cause = format!("the server answers {status}");
    if status.is_server_error()
        || [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&status)
    {
        let seconds =
            header_of(response, header::RETRY_AFTER).and_then(|seconds| seconds.parse().ok());
        return Setback::Passing(cause, seconds.map(Duration::from_secs));
    }
    let advice = "if the file has moved, give a table with its new address as --catalog";
    Error::invalid(format_args!("{address}: {cause}; {advice}")).into()
}
