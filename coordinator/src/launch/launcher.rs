//! The one interface of all launchers.

use super::contact::Contact;
use super::{slurm, ssh};

/// A way to start workers.
#[tonic::async_trait]
pub trait Launcher: Send {
    /// Starts workers and replaces those that end, until [`Contact::stopped`] completes or no more can be had.
    ///
    /// Either way it ends all that it started before it returns.
    async fn supply(self: Box<Self>, contact: Contact) -> Result<(), Error>;
}

/// Why a launcher has no more workers to give.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// From [`slurm::Fleet`].
    #[error(transparent)]
    Slurm(#[from] slurm::Error),
    /// From [`ssh::Hosts`].
    #[error(transparent)]
    Ssh(#[from] ssh::Error),
}

#[tonic::async_trait]
impl Launcher for slurm::Fleet {
    async fn supply(mut self: Box<Self>, contact: Contact) -> Result<(), Error> {
        let ended = self.keep_running_for(Some(&contact), contact.stopped()).await;
        // The results are whole either way, so jobs that are left over do not fail the run.
        if let Err(error) = self.cancel().await {
            error.to_string().lines().for_each(|line| tracing::warn!("{line}"));
        }
        Ok(ended?)
    }
}

#[tonic::async_trait]
impl Launcher for ssh::Hosts {
    async fn supply(self: Box<Self>, contact: Contact) -> Result<(), Error> {
        Ok(self.keep_running(contact).await?)
    }
}
