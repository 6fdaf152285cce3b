//! Where a coordinator listens, and the addresses under which others reach it.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use tokio::net::{TcpListener, TcpSocket};

use crate::Error;

/// Room for a whole cluster of workers that rejoin at once.
const BACKLOG: u32 = 4096;

/// Listens at `address`. If its port is 0, the port of `last_address` is tried first, so that workers find it again.
pub fn listen(address: SocketAddr, last_address: Option<&str>) -> Result<TcpListener, Error> {
    let bind = |port| {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        socket.bind(SocketAddr::new(address.ip(), port))?;
        socket.listen(BACKLOG)
    };
    let last_port = last_address.filter(|_| address.port() == 0).and_then(|last| last.rsplit_once(':')?.1.parse().ok());
    let again = last_port.and_then(|port| bind(port).ok());
    again.map_or_else(|| bind(address.port()), Ok).map_err(|source| Error::Listen { address, source })
}

/// The address to dial from the coordinator's own machine.
pub fn local(bound: SocketAddr) -> String {
    let ip = match bound.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        ip => ip,
    };
    SocketAddr::new(ip, bound.port()).to_string()
}

/// The address for the access files: `advertise`, with the bound port unless it has its own.
///
/// Without `advertise` it is the bound address, or the machine's name if that is every interface.
pub fn advertised(bound: SocketAddr, advertise: Option<&str>) -> String {
    let port = bound.port();
    match advertise {
        Some(host) if host.parse::<Ipv6Addr>().is_ok() => format!("[{host}]:{port}"),
        Some(host) if host.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok()) => host.into(),
        Some(host) => format!("{host}:{port}"),
        None => match nix::unistd::gethostname() {
            Ok(name) if bound.ip().is_unspecified() => format!("{}:{port}", name.to_string_lossy()),
            _ => local(bound),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_gets_the_bound_port_unless_it_has_one() {
        let bound = "10.0.0.1:7400".parse().unwrap();
        let cases =
            [("head", "head:7400"), ("head:80", "head:80"), ("fd00::1", "[fd00::1]:7400"), ("[::1]", "[::1]:7400")];
        for (given, expected) in cases {
            assert_eq!(advertised(bound, Some(given)), expected);
        }
        assert_eq!(advertised(bound, None), "10.0.0.1:7400");
        assert_eq!(local("0.0.0.0:7400".parse().unwrap()), "127.0.0.1:7400");
    }
}
