//! A host as the user names it.

use std::fmt;
use std::net::Ipv6Addr;
use std::str::FromStr;

const MAX_THREADS: u16 = 4096;

/// `[USER@]HOST[:THREADS]`, where the host may be an alias of the user's SSH configuration.
///
/// It holds only letters, digits and `._-`, and no part of it starts with a dash. So neither `ssh` nor a command in its
/// configuration, into which it pastes the names, can take it for an option or for more than one word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Host {
    user: Option<String>,
    name: String,
    threads: Option<u16>,
}

/// Why text names no host.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HostError {
    /// The host or the user has a character that is not safe to pass on.
    #[error(
        "{0:?} is not a host; write HOST or USER@HOST in letters, digits and `._-`, with no dash in front, and an IPv6 \
         address in brackets"
    )]
    Name(String),
    /// What follows the colon is no number of threads.
    #[error(
        "the number after the colon in {0:?} counts threads, from 1 to {MAX_THREADS}; a port belongs in ~/.ssh/config"
    )]
    Threads(String),
}

impl Host {
    /// The argument that names it to `ssh`.
    pub(super) fn destination(&self) -> String {
        self.user.as_ref().map_or_else(|| self.name.clone(), |user| format!("{user}@{}", self.name))
    }

    pub(super) fn threads(&self) -> Option<u16> {
        self.threads
    }
}

impl FromStr for Host {
    type Err = HostError;

    fn from_str(text: &str) -> Result<Self, HostError> {
        let text = text.trim_matches(' ');
        let (place, threads) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
            Some((place, threads)) => (place, Some(threads)),
            None => (text, None),
        };
        // A user of a directory service may have an `@` of their own.
        let (user, name) = place.rsplit_once('@').map_or((None, place), |(user, name)| (Some(user), name));
        let bracketed = name.strip_prefix('[').and_then(|name| name.strip_suffix(']'));
        let address = bracketed.filter(|address| address.parse::<Ipv6Addr>().is_ok());
        if !(address.is_some() || is_plain(name)) || !user.is_none_or(|user| user.split('@').all(is_plain)) {
            return Err(HostError::Name(text.into()));
        }
        let count = |threads: &str| threads.parse().ok().filter(|threads| (1..=MAX_THREADS).contains(threads));
        let threads =
            threads.map(|threads| count(threads).ok_or_else(|| HostError::Threads(text.into()))).transpose()?;
        Ok(Self { user: user.map(Into::into), name: address.unwrap_or(name).into(), threads })
    }
}

impl fmt::Display for Host {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.user.iter().try_for_each(|user| write!(formatter, "{user}@"))?;
        match &self.name {
            address if address.contains(':') => write!(formatter, "[{address}]")?,
            name => formatter.write_str(name)?,
        }
        self.threads.iter().try_for_each(|threads| write!(formatter, ":{threads}"))
    }
}

fn is_plain(word: &str) -> bool {
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    !word.is_empty() && !word.starts_with('-') && word.chars().all(is_safe)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_read_and_written_back() {
        for (text, destination, threads) in [
            ("lab-1", "lab-1", None),
            ("me@lab.example.org:16", "me@lab.example.org", Some(16)),
            ("me@campus@10.0.0.2", "me@campus@10.0.0.2", None),
            ("[fd00::1]", "fd00::1", None),
            ("me@[::1]:2", "me@::1", Some(2)),
        ] {
            let host: Host = text.parse().unwrap();
            assert_eq!((&*host.destination(), host.threads(), &*host.to_string()), (destination, threads, text));
        }
    }

    #[test]
    fn no_host_can_become_an_option_or_a_command() {
        let names =
            ["", "-v", "-oProxyCommand=x", "me@-v", "-l@lab", "a b", "a;b", "$(a)", "`a`", "a\nb", "%h", "@lab"];
        for text in names.into_iter().chain(["ssh://lab:2", "fd00::1", "[a;b]", "läb"]) {
            assert_eq!(text.parse::<Host>(), Err(HostError::Name(text.into())));
        }
        for text in ["lab:", "lab:0", "lab:-1", "lab:22022", "lab:2;b"] {
            assert_eq!(text.parse::<Host>(), Err(HostError::Threads(text.into())));
        }
    }
}
