//! Connects to a coordinator with TLS, trusting only the certificate of the access file.

use std::error::Error;
use std::io;
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Request, Status};

use crate::Access;

/// The name in every coordinator's certificate. It is checked in place of the address, which may therefore change.
pub const SERVER_NAME: &str = "coordinator.cellfarm.invalid";
/// The header that carries `Bearer KEY`.
pub const KEY_HEADER: &str = "authorization";

const CONNECT_TIMEOUT: Duration = Duration::from_millis(1500);
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const PING_INTERVAL: Duration = Duration::from_secs(5);
const PING_TIMEOUT: Duration = Duration::from_secs(20);

/// A channel that sends the key with each call. Pass it to a generated client's `new`.
pub type Connection = InterceptedService<Channel, Key>;

/// Adds the key to a call.
#[derive(Clone)]
pub struct Key(AsciiMetadataValue);

impl Interceptor for Key {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert(KEY_HEADER, self.0.clone());
        Ok(request)
    }
}

/// Why no connection was made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    /// A field of the access file cannot be right.
    #[error("the {0} for the coordinator is malformed; copy the access file again, and give addresses as HOST:PORT")]
    Malformed(&'static str),
    /// Someone else answers at that address.
    #[error(
        "the certificate at {0} is not the one in the access file; copy the file again from the coordinator's store"
    )]
    Certificate(String),
    /// Nobody answers, which may pass.
    #[error("cannot reach the coordinator at {address}: {reason}")]
    Unreachable {
        /// What was dialled.
        address: String,
        /// The system's reason.
        reason: String,
    },
}

impl Access {
    /// Connects to `self.address`.
    pub async fn connect(&self) -> Result<Connection, ConnectError> {
        let mut key: AsciiMetadataValue =
            format!("Bearer {}", self.key).parse().map_err(|_| ConnectError::Malformed("key"))?;
        key.set_sensitive(true);
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(&self.certificate))
            .domain_name(SERVER_NAME)
            .timeout(HANDSHAKE_TIMEOUT);
        let endpoint = Endpoint::from_shared(format!("https://{}", self.address))
            .ok()
            .filter(|endpoint| endpoint.uri().port().is_some())
            .ok_or(ConnectError::Malformed("address"))?
            .tls_config(tls)
            .map_err(|_| ConnectError::Malformed("certificate"))?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_TIMEOUT);
        match endpoint.connect().await {
            Ok(channel) => Ok(InterceptedService::new(channel, Key(key))),
            Err(error) if causes(&error).any(is_wrong_certificate) => {
                Err(ConnectError::Certificate(self.address.clone()))
            }
            Err(error) => {
                let reason = causes(&error).last().map(ToString::to_string).unwrap_or_default();
                Err(ConnectError::Unreachable { address: self.address.clone(), reason })
            }
        }
    }
}

/// A failed call in words for the user: the coordinator's own message, or what became of the connection.
pub fn describe(status: &Status) -> String {
    match status.source().and_then(|source| causes(source).last()) {
        // rustls words a connection that simply ended as an error of TLS, and points to its manual.
        Some(cause) if is_end_of_stream(cause) => "the coordinator closed the connection".into(),
        Some(cause) => format!("lost the connection to the coordinator: {cause}"),
        None => status.message().to_owned(),
    }
}

fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| error.source())
}

fn is_end_of_stream(error: &(dyn Error + 'static)) -> bool {
    let of_http = error.downcast_ref::<h2::Error>().and_then(h2::Error::get_io);
    of_http.or(error.downcast_ref()).is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::UnexpectedEof)
}

fn is_wrong_certificate(error: &(dyn Error + 'static)) -> bool {
    // An `io::Error` does not list the error that it wraps among its sources.
    let inner = error.downcast_ref::<io::Error>().and_then(io::Error::get_ref);
    matches!(inner.and_then(|inner| inner.downcast_ref()), Some(rustls::Error::InvalidCertificate(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_connection_is_known_by_its_kind_and_not_by_its_wording() {
        let described = |kind, words: &str| describe(&Status::from_error(Box::new(io::Error::new(kind, words))));
        assert_eq!(described(io::ErrorKind::UnexpectedEof, "any words"), "the coordinator closed the connection");
        assert!(described(io::ErrorKind::InvalidData, "bad close_notify").ends_with(": bad close_notify"));
        assert_eq!(describe(&Status::not_found("no such campaign")), "no such campaign");
    }
}
